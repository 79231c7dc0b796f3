"""Signals in text, workbooks and arrays, and tables of features."""

from ._label_columns import says_seizure, yes_or_no
from ._readers import is_plain, parse_known_columns, read_plain
from ._segments import Segments
from ._to_recording import agreed_rate, find_channels, kept_values, to_recording
from ._workbook import is_workbook, read_sheets
from ._writer import TableWriter
