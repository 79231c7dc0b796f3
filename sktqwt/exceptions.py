"""The errors and warnings that are worth catching by name."""

__all__ = [
    "DepthContactWarning",
    "FlatChannelWarning",
    "GroupsWarning",
    "LabelWarning",
    "LostNamesWarning",
    "ReadingWarning",
    "ScopeWarning",
    "SettingError",
    "SlowComputationWarning",
    "TooLargeError",
    "UnitsWarning",
]


class SettingError(ValueError):
    """A parameter is out of range, or does not suit the length of the signals."""


class TooLargeError(MemoryError, ValueError):
    """A file or a computation is past a size limit, and was refused before it began."""


class DepthContactWarning(UserWarning):
    """The shipped detector, which is for scalp EEG, was given intracranial contacts."""


class FlatChannelWarning(UserWarning):
    """A channel is constant, so a measure is undefined on it and comes out as NaN."""


class GroupsWarning(UserWarning):
    """A step cannot tune itself by leaving people out, because one person holds a whole class."""


class LabelWarning(UserWarning):
    """The labels of a recording are missing or incomplete, which limits what is done with it."""


class LostNamesWarning(UserWarning):
    """The names of channels or bands, or the sampling rate, were lost between two steps."""


class ReadingWarning(UserWarning):
    """Something about a recording or its seizures was guessed, or left out."""


class ScopeWarning(UserWarning):
    """A recording's pass band, sampling rate or faults are outside what a detector knows."""


class UnitsWarning(UserWarning):
    """Epochs are far larger or smaller than those that a step was fitted on."""


class SlowComputationWarning(UserWarning):
    """An exact computation is about to run for more than an hour."""
