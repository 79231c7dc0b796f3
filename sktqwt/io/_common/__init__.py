"""What the readers of all formats share: their options and result, channel choice, BIDS files."""

from ._bids import EVENTS_SUFFIX, base_name, events_beside, find_channels_file
from ._channel_choice import choose_channels
from ._mne_formats import UnreadableError, open_with_mne, read_persyst, read_with_mne
from ._named_table import read_named_table, split_cells
from ._recording import DEFAULT_UNIT, ChannelChoice, Options, Recording, unique_names, warn
