"""Signals in text, workbooks and arrays, and tables of features."""

from ._label_columns import says_seizure, yes_or_no
from ._readers import parse_known_columns, read_array_file, read_text_file, read_workbook
from ._segments import Segments
from ._table import Table
from ._to_recording import agreed_rate, find_channels, kept_values, to_recording
from ._workbook import read_sheets
from ._writer import TableWriter
