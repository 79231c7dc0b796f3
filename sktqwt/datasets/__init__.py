"""The papers' two public data sets, a study of your own, and simulated EEG."""

from ._fetch import fetch_bern_barcelona, fetch_bonn
from ._load import load_bern_barcelona, load_bonn
from ._simulate import make_eeg, make_implant, make_raw
from ._simulated_study import make_study
from ._study import load_study

__all__ = [
    "fetch_bern_barcelona",
    "fetch_bonn",
    "load_bern_barcelona",
    "load_bonn",
    "load_study",
    "make_eeg",
    "make_implant",
    "make_raw",
    "make_study",
]
