"""EDF and BDF: the header, the annotations and the samples."""

from ._annotations import find_pauses, read_events
from ._header import has_edf_header, read_header
from ._reader import read_edf
