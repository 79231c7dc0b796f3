"""Sides, contacts and spike rates on real EEG, and what harmless changes do to them."""

import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy import signal
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_predict

from sktqwt import SeizureDetector
from sktqwt.clinical import locate_seizures, rank_contacts
from sktqwt.datasets import load_bern_barcelona, load_bonn
from sktqwt.io import read_raw
from sktqwt.measures import spike_rate
from sktqwt.pipelines import make_correntropy_pipeline, make_fnfi_pipeline, make_mvfe_pipeline

from .measuring import print_table

MARKERS = ("score", "spike_rate", "weighted_spike_rate", "ripple_rate", "fast_ripple_rate")
MARKERS += ("onset_score",)
CLIPS = {
    "NIH, a seizure's onset": "sub-nih1/ieeg/sub-nih1_task-seizure",
    "NIH, 15 s awake": "sub-nih1/ieeg/sub-nih1_task-awake",
    "Zurich, 5 s asleep": "sub-zurich1/ieeg/sub-zurich1_task-sleep",
}
BERN, BONN = "Bern-Barcelona", "Bonn, F against N"
# A recording, each channel's truth, and the group within which its channels' scores are averaged.
Case = tuple[mne.io.BaseRaw, pd.Series, Callable[[str], str]]


def run(data: Path) -> None:
    warnings.simplefilter("ignore", UserWarning)
    print_table("Sides", ("Seizures", "Right", "Wrong", "Neither"), _sides(data))
    cases = labelled_cases(data)
    tables = {name: rank_contacts(raw, verbose=False) for name, (raw, *_) in cases.items()}
    rows = [(m, *(_shown(auc(tables[n], m, cases[n])) for n in cases)) for m in MARKERS]
    clip = cases["NIH, a seizure's onset"]
    for before, after in ((10, 1), (2, 1), (1, 1)):
        table = rank_contacts(clip[0].copy().crop(10 - before, 10 + after), verbose=False)
        print(
            f"NIH from {before} s before to {after} s after: {auc(table, 'onset_score', clip):.2f}"
        )
    print(f"{BERN} by channel: {auc(tables[BERN], 'score', (*cases[BERN][:2], str)):.2f}\n")
    print_table("AUC", ("Marker", *cases), [*rows, *_papers(data, cases)])
    rows = [
        (
            change,
            *(
                f"{auc(rank_contacts(changed(case[0], change), verbose=False), 'score', case):.3f}"
                if "reference" not in change or name in CLIPS
                else "n/a"
                for name, case in cases.items()
            ),
        )
        for change in ("None", *CHANGES)
    ]
    print_table("The score's AUC after a change", ("Change", *cases), rows)
    print_table("Spikes", ("Signals", "Number", "Share"), _spiking(data))


def labelled_cases(data: Path) -> dict[str, Case]:
    bern, bonn = load_bern_barcelona(data / "bern"), load_bonn(data / "bonn", sets=["F", "N"])
    cases = {
        BERN: _segments(bern.data, bern.target == "focal", bern.sfreq),
        BONN: _segments(bonn.data, bonn.target == "F", bonn.sfreq),
    }
    for name, stem in CLIPS.items():
        stem = data / "intracranial" / "labelled" / stem
        labels = pd.read_csv(f"{stem}_channels.tsv", sep="\t", index_col="name").iloc[:, -1]
        cases[name] = read_raw(f"{stem}_ieeg.edf").load_data(), labels == "yes", str
    return cases


def _segments(X: np.ndarray, is_focal: np.ndarray, sfreq: float) -> Case:
    """As derivations, which are not referenced to each other: they come from different times."""
    n_segments, n_channels, n_times = X.shape
    shafts = [
        "S" + "".join(chr(65 + int(digit)) for digit in f"{k:03d}") for k in range(n_segments)
    ]
    names = [f"{shaft}{k + 1}-{shaft}{k + 2}" for shaft in shafts for k in range(n_channels)]
    raw = mne.io.RawArray(1e-6 * X.reshape(-1, n_times), mne.create_info(names, sfreq, "seeg"))
    return raw, pd.Series(is_focal.repeat(n_channels), names), lambda name: name[:4]


def auc(table: pd.DataFrame, marker: str, case: Case) -> float:
    _, truth, group = case
    if marker not in table or table[marker].isna().all():
        return np.nan
    values = table[marker].dropna().groupby(group).mean()
    return roc_auc_score(truth.groupby(group).any()[values.index], values)


def _shown(value: float) -> str:
    return "n/a" if np.isnan(value) else f"{value:.2f}"


def _hum(hz: float, microvolts: float) -> Callable[..., np.ndarray]:
    def add(x: np.ndarray, t: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        for k in (k for k in (1, 2, 3, 5) if k * hz < 0.5 / t[1]):
            sizes, phases = rng.uniform(0.5, 1.5, (2, len(x), 1))
            x = x + 1e-6 * microvolts / k * sizes * np.sin(2 * np.pi * (k * hz * t + phases))
        return x

    return add


CHANGES = {
    "Hum of 5 µV at 50 Hz": _hum(50, 5),
    "Hum of 100 µV at 60.03 Hz": _hum(60.03, 100),
    "The average reference": lambda x, t, rng: x - x.mean(axis=0),
    "A large, spiking reference": lambda x, t, rng: x - 3 * x[np.ptp(x, axis=1).argmax(), ::-1],
    "A gain of 1000": lambda x, t, rng: 1000 * x,
    "Resampled by 3/4": None,
    "Resampled by 2": None,
}


def changed(raw: mne.io.BaseRaw, change: str) -> mne.io.BaseRaw:
    x, sfreq = raw.get_data(), raw.info["sfreq"]
    if factor := re.fullmatch(r"Resampled by (\d)/?(\d?)", change):
        up, down = int(factor[1]), int(factor[2] or 1)
        x, sfreq = signal.resample_poly(x, up, down, axis=1, padtype="line"), sfreq * up / down
    elif change != "None":
        x = CHANGES[change](x, raw.times, np.random.default_rng(0))
    new = mne.io.RawArray(x, mne.create_info(raw.ch_names, sfreq, "seeg"))
    own = raw.annotations
    return new.set_annotations(mne.Annotations(own.onset, own.duration, own.description))


def _papers(data: Path, cases: dict[str, Case]) -> Iterator[tuple[str, ...]]:
    """Fitted on the first 4 s of Bern-Barcelona's pairs, which is as long as the clips allow."""
    bern = load_bern_barcelona(data / "bern")
    X, is_focal = bern.data[..., :2048], bern.target == "focal"
    pairs = _as_pairs(*cases[BONN][:2])
    for name, make in {
        "mvfe": make_mvfe_pipeline,
        "fnfi": make_fnfi_pipeline,
        "correntropy": make_correntropy_pipeline,
    }.items():
        model = make().fit(X, bern.target)
        method = "predict_proba" if hasattr(model, "predict_proba") else "decision_function"
        scores = cross_val_predict(make(), X, is_focal, cv=5, method=method)
        row = [roc_auc_score(is_focal, scores.reshape(len(X), -1)[:, -1])]
        for case in (pairs, *(cases[clip] for clip in CLIPS)):
            row.append(auc(rank_contacts(case[0], model, verbose=False), "model_score", case))
        yield f"The {name} paper's pipeline", *map(_shown, row)


def _as_pairs(raw: mne.io.BaseRaw, truth: pd.Series) -> Case:
    """Bonn has single channels, so two segments of one set stand in for a pair."""
    return _segments(
        1e6 * raw.get_data().reshape(-1, 2, raw.n_times), truth.to_numpy()[::2], raw.info["sfreq"]
    )


def mirrored(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    def other(number: re.Match[str]) -> str:
        return str(int(number[0]) + (1 if int(number[0]) % 2 else -1))

    return raw.copy().rename_channels(lambda name: re.sub(r"\d+", other, name))


def _sides(data: Path) -> Iterator[tuple[object, ...]]:
    truth = pd.read_csv(data / "siena" / "sides.csv", index_col="patient")["side"]
    files = sorted((data / "siena").glob("*_ictal.edf"))
    sides, other = [truth[file.name[:4]] for file in files], {"left": "right", "right": "left"}
    raws = [read_raw(file).load_data() for file in files]
    detector, rng = SeizureDetector.pretrained().set_params(verbose=False), np.random.default_rng(0)

    def counted(name: str, found: list[str], sides: list[str]) -> tuple[object, ...]:
        right = sum(a == b for a, b in zip(found, sides, strict=True))
        wrong = sum(a == other[b] for a, b in zip(found, sides, strict=True))
        return name, right, wrong, len(found) - right - wrong

    def side(raw: mne.io.BaseRaw, seizures: object = None) -> str:
        return [*locate_seizures(raw, seizures)["side"], "missed"][0]

    def loosened(raw: mne.io.BaseRaw, side: str) -> mne.io.BaseRaw:
        noise = signal.lfilter([1], [1, -0.995], rng.normal(size=raw.n_times)) * 7e-6
        return raw.copy().apply_function(lambda x: x + noise, "T4" if side == "left" else "T3")

    yield counted("Siena", list(map(side, raws)), sides)
    yield counted("Mirrored", [side(mirrored(raw)) for raw in raws], [other[s] for s in sides])
    yield counted("From the detector's onset", [side(r, detector.predict(r)) for r in raws], sides)
    loose = [side(loosened(raw, own)) for raw, own in zip(raws, sides, strict=True)]
    yield counted("With a loose electrode on the other side", loose, sides)
    for name, change in {
        "With T4 as the reference": lambda raw, _: raw.set_eeg_reference(["T4"]),
        "Without T3 or T4 on its side": lambda raw, side: raw.drop_channels(
            "T3" if side == "left" else "T4"
        ),
    }.items():
        yield counted(
            name, [side(change(r.copy(), s)) for r, s in zip(raws, sides, strict=True)], sides
        )
    healthy = [
        side(read_raw(file), [(10, 40)])
        for source in ("children", "eegmat", "mumtaz")
        for file in sorted((data / "scalp" / source).rglob("*.edf"))
    ]
    n_sided = sum(found in other for found in healthy)
    yield "No seizure: 40 s of people at rest", "n/a", n_sided, len(healthy) - n_sided


def _spiking(data: Path) -> Iterator[tuple[object, ...]]:
    for state in ("awake", "sleep"):
        files = sorted((data / "intracranial" / "normal").rglob(f"*{state}_ieeg.edf"))
        rates = pd.concat(rank_contacts(file, verbose=False) for file in files)["spike_rate"]
        yield (
            f"Normal channels, {state}: 4 a minute or more",
            len(rates),
            f"{(rates >= 4).mean():.1%}",
        )
    bern = load_bern_barcelona(data / "bern")
    has_any = spike_rate(bern.data, bern.sfreq).any(axis=1)
    for kind in ("focal", "non-focal"):
        own = has_any[bern.target == kind]
        yield f"Bern-Barcelona's {kind} pairs: any", len(own), f"{own.mean():.0%}"
