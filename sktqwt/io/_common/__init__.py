"""What the readers of all formats share: their options and result, channel choice, BIDS files."""

from ._bids import base_name, events_beside, find_channels_file
from ._channel_choice import choose_channels
from ._mne_formats import header_beside, open_with_mne, read_mne_format
from ._named_table import read_named_table
from ._recording import DEFAULT_UNIT, Choice, Options, Recording, unique_names, warn
