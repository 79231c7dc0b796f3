"""Whether a recording is like those that a detector knows, judged from its signal alone."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd

from ..._core import FloatArray, abridge
from .._settings import Settings
from ..preprocessing import Survey, Windower, survey
from ._configuration import make_windower, uses_network

# The narrowest bands in Hz, as `survey` measures them, in which a detector learns to find seizures.
# The first is about MNE's filter(5, 12). The second is that of pipelines.
_AUGMENTED_BAND, RECORDED_BAND = np.array([[4.0, 13.5], [1.5, 18.0]])
_BAND_SLACK, _MOST_SURVEYED = 1.2, 15
_MOST_UNUSABLE = 0.25
_LOWEST_SURVEYED_RATE = 64.0
_MAINS_HZ = np.array([50.0, 60.0])
_USUAL_RATES = np.array([100, 128, 200, 250, 256, 400, 500, 512, 1000, 1024, 2000, 2048])
_LINE_TOLERANCE_HZ, _HARMLESS_RATE_ERROR = 0.25, 0.1


def learned_band(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], band: FloatArray | None = None
) -> FloatArray:
    """`band`, or that of the detector's design, narrowed to take in its typical recording."""
    design = _AUGMENTED_BAND if uses_network(settings) else RECORDED_BAND
    low, high = design if band is None else band
    some = raws[:: 1 + len(raws) // _MOST_SURVEYED]
    bands = [survey(raw, make_windower(settings, raw.info)).pass_band for raw in some]
    own_low, own_high = pd.DataFrame(bands, columns=["low", "high"], dtype=float).median()
    return np.array([np.fmax(low, own_low * _BAND_SLACK), np.fmin(high, own_high / _BAND_SLACK)])


def check_scope(
    signal: mne.io.BaseRaw | list[FloatArray], windower: Windower, band: FloatArray, name: str
) -> tuple[str | None, bool]:
    """How the signal differs from what a detector knows, and whether it is outside its scope.

    If it is outside, its events may be right, but their absence says nothing.
    """
    found = survey(signal, windower)
    cure = (
        f", and the detector needs at least the band from {band[0]:.3g} to {band[1]:.3g} Hz. "
        "Give it the unfiltered recording."
    )
    problems = _problems(found, windower.sfreq, band, cure)
    faults = _fault_problem(found, windower.montage.names)
    if problems:
        opening = f"{name} is outside what the detector knows, so none of it counts as background."
        return opening + problems + faults, True
    return f"{name} is scored only in part.{faults}" if faults else None, False


def classifier_scope_message(raw: mne.io.BaseRaw, name: str) -> str | None:
    """As `check_scope`, for a classifier of epochs, of which the pass band is not known."""
    if raw.info["sfreq"] < _LOWEST_SURVEYED_RATE:
        return None
    windower = Windower.of_frames(raw.info, _LOWEST_SURVEYED_RATE, every_electrode=False)
    cure = ". That is harmless only if the model's epochs were filtered alike."
    problems = _problems(survey(raw, windower), windower.sfreq, RECORDED_BAND, cure)
    return f"{name} may be outside what the model knows.{problems}" if problems else None


def _problems(found: Survey, sfreq: float, known: FloatArray, cure: str) -> str:
    """Those of the band and the rate. Like each problem, it is empty or begins with a space."""
    (low, high) = found.pass_band
    lacking = []
    if low > known[0]:
        lacking.append(f"below {low:.2g} Hz")
    if high < known[1]:
        lacking.append(f"above {high:.2g} Hz")
    cause = "a filter or an earlier, lower sampling rate" if high < known[1] else "a filter"
    problem = f" It has next to no signal {' or '.join(lacking)}, as after {cause}{cure}"
    return (problem if lacking else "") + _rate_problem(found.lines, sfreq)


def _rate_problem(lines: FloatArray, sfreq: float) -> str:
    """The mains are a clock. Their harmonics, and what an amplifier's own clock makes, are not."""

    def is_near(hz: float, others: FloatArray) -> bool:
        return bool((np.abs(hz - others) <= _LINE_TOLERANCE_HZ).any())

    harmonics = np.outer(np.arange(1, 5), _MAINS_HZ)
    folded = np.abs(harmonics - sfreq * np.round(harmonics / sfreq))
    if any(is_near(line, folded[0]) for line in lines):
        return ""
    rates = _USUAL_RATES[np.abs(_USUAL_RATES / sfreq - 1) > _HARMLESS_RATE_ERROR]
    for line in lines[:1]:
        fitting = [f"{rate} Hz" for rate in rates if is_near(line, _MAINS_HZ * sfreq / rate)]
        if fitting and not is_near(line, np.append(folded, sfreq * np.arange(8) / 16)):
            return (
                f" It has a steady hum at {line:.3g} Hz and none at 50 or 60, as if its sampling "
                f"rate were {' or '.join(fitting)} and not {sfreq:g} Hz. Check the rate."
            )
    return ""


def _fault_problem(found: Survey, names: list[str]) -> str:
    if (share := found.unusable.mean()) <= _MOST_UNUSABLE:
        return ""
    lost = [name for name, own in zip(names, found.unusable, strict=True) if own > 0.5]
    where = f", and most of {abridge(lost)}," if lost and share < 1 else ""
    return (
        f" In excerpts, {share:.0%} of its signal{where} is flat, stuck or missing, and a seizure "
        "there is not found. Check the gain and the electrodes, and mark dead channels bad."
    )
