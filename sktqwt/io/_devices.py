"""The formats that MNE reads with a gap: in their channel types, their pauses or their variants."""

from __future__ import annotations

import contextlib
import re
import struct
from collections import defaultdict
from inspect import signature
from itertools import pairwise
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core import MAX_ANNOTATION_BYTES, read_text
from .._recordings import DAY, Pause
from ._common._mne_formats import read_with_mne
from ._common._recording import Options, Recording, pause_at, warn

_CLOCK_SLACK = 0.1  # seconds of drift between two of Persyst's time stamps
_NEW_SEGMENT = re.compile(r"^Mk\d+=New Segment,[^,]*,(\d{1,15}),[^,]*,[^,]*,\s*(\d{20})", re.M)
_NIHON_KOHDEN_INPUT = re.compile(r"\$.*|(DC|NA|X|Mark)\d+(/BP\d)?|Z")
_CNT_HEADER, _CNT_CHANNEL = 900, 75  # bytes
_CNT_FIELDS = "<370xH 492xI 18xI"  # the channels, the samples, and where those end


def read_persyst(file: Path, options: Options) -> Recording:
    """[SampleTimes] gives the time of day of some samples. Comments count stored seconds."""
    recording = read_with_mne(file, options)
    raw = recording.raw
    text = read_text(file, MAX_ANNOTATION_BYTES, "It is no Persyst layout.")
    section = text.lower().partition("[sampletimes]")[2].partition("[")[0]
    stamps = re.findall(r"^ *(\d{1,15}) *= *(\d{1,12}\.?\d*)", section, re.MULTILINE)
    times = [(int(k) / raw.info["sfreq"], float(t)) for k, t in stamps if int(k) < raw.n_times]
    for (before, began), (at, resumed) in pairwise(sorted(times)):
        gap = resumed - began - (at - before)
        gap = (gap + _CLOCK_SLACK) % DAY - _CLOCK_SLACK if resumed < began else gap
        if gap > _CLOCK_SLACK + 1e-3 * (at - before):
            recording.pauses.append(Pause(at, gap))
    return recording


def read_brainvision(file: Path, options: Options) -> Recording:
    """MNE keeps the date of the first "New Segment" only. The others give the pauses' lengths."""
    recording = read_with_mne(file, options)
    cure = "It is no BrainVision file."
    named = re.search(r"^MarkerFile *= *(.+)", read_text(file, MAX_ANNOTATION_BYTES, cure), re.M)
    if not named or not (marks := file.parent / named[1].strip()).is_file():
        return recording
    dates = defaultdict[int, Any](lambda: pd.NaT)  # as for the zeros that anonymising leaves
    for sample, stamp in _NEW_SEGMENT.findall(read_text(marks, MAX_ANNOTATION_BYTES, cure)):
        dates[int(sample) - 1] = pd.to_datetime(stamp, format="%Y%m%d%H%M%S%f", errors="coerce")
    sfreq = recording.raw.info["sfreq"]
    joins = [round(pause.at * sfreq) for pause in recording.pauses]
    recording.pauses = [
        pause_at(join / sfreq, (dates[join] - dates[last]).total_seconds() - (join - last) / sfreq)
        for last, join in pairwise([0, *joins])
    ]
    return recording


def read_nihon_kohden(file: Path, options: Options) -> Recording:
    """MNE takes any name that has a Z, an X, NA or DC in it for another input, and so FZ too."""

    def read(file: Path, **more: object) -> mne.io.BaseRaw:
        raw = mne.io.read_raw_nihon(file, **more)
        eeg = {name: "eeg" for name in raw.ch_names if not _NIHON_KOHDEN_INPUT.fullmatch(name)}
        return raw.set_channel_types(eeg, on_unit_change="ignore")

    return read_with_mne(file, options, read)


def read_nicolet(file: Path, options: Options) -> Recording:
    return read_with_mne(file, options, mne.io.read_raw_nicolet, ch_type="eeg")


def read_blackrock(file: Path, options: Options) -> Recording:
    return read_with_mne(file, options, mne.io.read_raw_nsx)


def read_cnt(file: Path, options: Options) -> Recording:
    """ANT and Neuroscan share the suffix. MNE's general reader hides why either fails."""
    with file.open("rb") as stream:
        head = stream.read(2**18)
    if head[:4] in (b"RIFF", b"RF64"):
        return read_with_mne(file, options, mne.io.read_raw_ant)
    n_channels, n_times, end = struct.unpack_from(_CNT_FIELDS, head.ljust(_CNT_HEADER, b"\0"))
    first = _CNT_HEADER + _CNT_CHANNEL * n_channels
    more: dict[str, Any] = {}
    bits = 8 * (end - first) / (n_channels * n_times or 1)
    if bits not in (16, 32):
        # Many headers lack the number of samples, which would tell their width. An amplifier fills
        # 24 of 32 bits at most, which two 16-bit samples taken as one hardly ever keep to.
        values = np.frombuffer(head[first:], "<i4", len(head[first:]) // 8).astype(float)
        bits = 32 if len(values) and np.mean(abs(values) <= 2**23) > 0.99 else 16
        warn(f"{file} does not say how wide its samples are, and {bits} bits is assumed.")
        if "recompute_n_samples" in signature(mne.io.read_raw_cnt).parameters:
            more["recompute_n_samples"] = file.stat().st_size < 2e9  # MNE's limit
    return read_with_mne(file, options, mne.io.read_raw_cnt, data_format=f"int{bits:g}", **more)


def read_egi(file: Path, options: Options) -> Recording:
    with contextlib.suppress(ImportError):
        # MNE 1.9 uses it without importing it.
        import defusedxml.ElementTree  # noqa: F401
    return read_with_mne(file, options)
