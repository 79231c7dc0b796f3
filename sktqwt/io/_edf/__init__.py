"""EDF and BDF: the header, the annotations and the samples."""

from ._annotations import find_pauses, read_events
from ._header import is_edf, read_header
from ._reader import read_edf
