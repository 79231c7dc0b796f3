"""What the readers of all formats share: their options and result, channel choice, BIDS files."""

from ._bids import (
    DESCRIPTION_FILE,
    EVENTS_SUFFIX,
    base_name,
    events_beside,
    find_channels_file,
    inherited_files,
    is_other_data_type,
)
from ._channel_choice import choose_channels
from ._mne_formats import (
    UnreadableError,
    as_recording,
    open_on_demand,
    open_with_mne,
    read_with_mne,
    unreadable,
)
from ._named_table import read_named_table, split_cells
from ._recording import DEFAULT_UNIT, ChannelChoice, Options, Recording, unique_names, warn
