"""Whether a recording is like those that a detector knows, judged from its signal alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np

from ..._core import FloatArray, abridge
from .._settings import Settings
from ..preprocessing import Survey, Windower, read_excerpts, survey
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
    cut = [(raw, make_windower(settings, raw.info)) for raw in some]
    bands = [survey(read_excerpts(raw, windower), windower).pass_band for raw, windower in cut]
    if known := [each for each in bands if not np.isnan(each).any()]:
        own_low, own_high = np.median(known, axis=0)
        low, high = max(low, own_low * _BAND_SLACK), min(high, own_high / _BAND_SLACK)
    return np.array([low, high])


class Scope(NamedTuple):
    """If a recording `is_outside` it, its events may be right, but their absence says nothing."""

    message: str | None
    is_outside: bool


def check_scope(
    settings: Settings, windower: Windower, excerpts: Sequence[FloatArray], name: str
) -> Scope:
    """How the excerpts differ from what the detector knows."""
    found = survey(excerpts, windower)
    problems = _band_problem(found, settings.pass_band_), _rate_problem(found.lines, windower.sfreq)
    faults = _fault_problem(found, windower.montage.names)
    opening = f"{name} is scored only in part."
    if is_outside := any(problems):
        opening = f"{name} is outside what the detector knows, so none of it counts as background."
    message = " ".join(filter(None, (opening, *problems, faults)))
    return Scope(message if is_outside or faults else None, is_outside)


def classifier_scope_message(raw: mne.io.BaseRaw, name: str) -> str | None:
    """As `check_scope`, for a classifier of epochs, of which the pass band is not known."""
    if raw.info["sfreq"] < _LOWEST_SURVEYED_RATE:
        return None
    windower = Windower.of_frames(raw.info, _LOWEST_SURVEYED_RATE, every_electrode=False)
    found = survey(read_excerpts(raw, windower), windower)
    lacks = _missing_band(found, RECORDED_BAND)
    problems = (
        lacks and f"{lacks}. That is harmless only if the model's epochs were filtered alike.",
        _rate_problem(found.lines, windower.sfreq),
    )
    opening = f"{name} may be outside what the model knows."
    return " ".join(filter(None, (opening, *problems))) if any(problems) else None


def _band_problem(found: Survey, known: FloatArray) -> str | None:
    return (lacks := _missing_band(found, known)) and (
        f"{lacks}, and the detector needs at least the band from {known[0]:.2g} to {known[1]:.2g} "
        "Hz. Give it the unfiltered recording."
    )


def _missing_band(found: Survey, known: FloatArray) -> str | None:
    (low, high), lacking = found.pass_band, []
    if low > known[0]:
        lacking.append(f"below {low:.2g} Hz")
    if high < known[1]:
        lacking.append(f"above {high:.2g} Hz")
    if not lacking:
        return None
    cause = "a filter or an earlier, lower sampling rate" if high < known[1] else "a filter"
    return f"It has next to no signal {' or '.join(lacking)}, as after {cause}"


def _rate_problem(lines: FloatArray, sfreq: float) -> str | None:
    """The mains are a clock. Their harmonics, and what an amplifier's own clock makes, are not."""

    def is_near(hz: float, others: FloatArray) -> bool:
        return bool((np.abs(hz - others) <= _LINE_TOLERANCE_HZ).any())

    harmonics = np.outer(np.arange(1, 5), _MAINS_HZ)
    folded = np.abs(harmonics - sfreq * np.round(harmonics / sfreq))
    if any(is_near(line, folded[0]) for line in lines):
        return None
    rates = _USUAL_RATES[np.abs(_USUAL_RATES / sfreq - 1) > _HARMLESS_RATE_ERROR]
    for line in lines[:1]:
        fitting = [f"{rate} Hz" for rate in rates if is_near(line, _MAINS_HZ * sfreq / rate)]
        if fitting and not is_near(line, np.append(folded, sfreq * np.arange(8) / 16)):
            return (
                f"It has a steady hum at {line:.3g} Hz and none at 50 or 60, as if its sampling "
                f"rate were {' or '.join(fitting)} and not {sfreq:g} Hz. Check the rate."
            )
    return None


def _fault_problem(found: Survey, names: list[str]) -> str | None:
    if (share := found.unusable.mean()) <= _MOST_UNUSABLE:
        return None
    lost = [name for name, own in zip(names, found.unusable, strict=True) if own > 0.5]
    where = f", and most of {abridge(lost)}," if lost and share < 1 else ""
    return (
        f"In excerpts, {share:.0%} of its signal{where} is flat, stuck or missing, and a seizure "
        "there is not found. Check the gain and the electrodes, and mark dead channels bad."
    )
