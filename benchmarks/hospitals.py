"""Classifiers at another hospital, with and without normalising each person's background."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np
import pandas as pd

from sktqwt.adapters import normalize_baseline
from sktqwt.datasets import load_study

from .measuring import print_table
from .patients import MODELS as ALL_MODELS, SFREQ, WITH_GROUPS, figures_of, fit

# Each column's model, by its name in the other benchmark.
MODELS = {
    "TQWTClassifier": WITH_GROUPS,
    "MiniRocket": "MiniRocket",
    "Tangent space": "Tangent space",
}
N_DRAWS, PER_CLASS, BASELINE_WINDOWS, MOST_FOR_A_PERSON = 5, 50, 15, 100
NONE, KNOWN, QUIET, FIRST, SPREAD = "None", "Known", "Quiet", "First", "Spread"
# How the test people are normalised, and how the training people then are.
BACKGROUNDS = {NONE: NONE, KNOWN: KNOWN, QUIET: KNOWN, FIRST: FIRST, SPREAD: SPREAD}
SEIZURE_SHARES = (0, 0.1, 0.5, 0.8)
SEIZURE_FREE = ("mumtaz", "eegmat", "children")


class Windows(NamedTuple):
    """In volts. `raw` is not normalised."""

    raw: np.ndarray
    y: np.ndarray
    groups: np.ndarray

    def take(self, rows: np.ndarray) -> "Windows":
        return Windows(*(part[rows] for part in self))

    def baseline(self, how: str) -> np.ndarray:
        """A minute of each person's background, which someone would have to vouch for."""
        if how not in (FIRST, SPREAD):
            return np.zeros(len(self.y), bool)
        order = pd.Series(self.y == 0).sample(frac=1, random_state=99)
        order = order.sort_index() if how == FIRST else order
        counts = order.groupby(self.groups[order.index]).cumsum().sort_index().to_numpy()
        return (self.y == 0) & (counts <= BASELINE_WINDOWS)

    def normalized(self, how: str) -> np.ndarray:
        if how == NONE:
            return 1e6 * self.raw
        if how == KNOWN:
            events = np.column_stack([np.arange(len(self.y)), 0 * self.y, self.y])
            names = {("background", "seizure")[label]: label for label in set(self.y.tolist())}
            info = mne.create_info(self.raw.shape[1], SFREQ, "eeg")
            epochs = mne.EpochsArray(self.raw, info, events, event_id=names)
            return normalize_baseline(epochs, self.groups).get_data(units="uV")
        baseline = self.baseline(how) if how in (FIRST, SPREAD) else None
        return 1e6 * normalize_baseline(self.raw, self.groups, baseline)

    def draw(self, seed: int) -> np.ndarray:
        """The rows that load_study draws."""
        table = pd.DataFrame({"groups": self.groups, "y": self.y})
        shuffled = table.sample(frac=1, random_state=seed).groupby(["groups", "y"])
        return np.sort(shuffled.head(PER_CLASS).index)

    def with_share(self, share: float, seed: int) -> "Windows":
        """As many of each person's windows as allow that share of seizure."""
        rng, rows = np.random.default_rng(seed), []
        for person in np.unique(self.groups):
            own = [np.flatnonzero((self.groups == person) & (self.y == k)) for k in (0, 1)]
            n = int(
                min(len(own[0]) / (1 - share), len(own[1]) / (share or 1e-9), MOST_FOR_A_PERSON)
            )
            counts = n - round(share * n), round(share * n)
            rows += [rng.permutation(each)[:k] for each, k in zip(own, counts, strict=True)]
        return self.take(np.concatenate(rows))


def run(data: Path) -> None:
    siena = load_study(data / "siena", patients=data / "siena" / "index.csv", sfreq=SFREQ)
    chbmit, shared = load_study(data / "scalp" / "chbmit"), siena[0].ch_names
    sites = {"CHB-MIT": _windows(chbmit, shared), "Siena": _windows(siena, shared)}
    fitted = {
        (name, how): list(_fit_draws(site, how))
        for name, site in sites.items()
        for how in dict.fromkeys(BACKGROUNDS.values())
    }
    low_passed = mne.filter.filter_data(sites["Siena"].raw, SFREQ, None, 30)
    sites["Siena, 30 Hz"] = sites["Siena"]._replace(raw=low_passed)
    rows = [
        (source, target, how, *_abroad(fitted[source, BACKGROUNDS[how]], sites[target], how))
        for source, target in (("CHB-MIT", "Siena"), ("Siena", "CHB-MIT"))
        for how in BACKGROUNDS
    ]
    filtered = _abroad(fitted["CHB-MIT", KNOWN], sites["Siena, 30 Hz"], QUIET)
    rows.append(("CHB-MIT", "Siena, 30 Hz", QUIET, *filtered))
    title = f"Balanced accuracy (mean and range of {N_DRAWS} draws), and Brier score"
    print_table(title, ("Fit", "Test", "Background", *MODELS), rows)

    rows = []
    for share in SEIZURE_SHARES:
        tests = [sites["Siena"].with_share(share, seed) for seed in range(N_DRAWS)]
        rows.append((f"{share:.0%}", *_rates(fitted["CHB-MIT", KNOWN], tests)))
    print_table("CHB-MIT to Siena: sensitivity / specificity", ("Seizure", *MODELS), rows)

    rows, columns = [], (NONE, QUIET, FIRST, SPREAD)
    for source in SEIZURE_FREE:
        people = _windows(load_study(data / "scalp" / source), shared)
        cells = (_specificity(fitted["CHB-MIT", BACKGROUNDS[how]], people, how) for how in columns)
        rows.append((source, *cells))
    print_table("TQWTClassifier's specificity, without seizures", ("Source", *columns), rows)


def _windows(study: tuple[mne.BaseEpochs, np.ndarray, np.ndarray], names: Any) -> Windows:
    return Windows(study[0].get_data(names), *study[1:])


def _fit(name: str, X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> Any:
    return fit(MODELS[name], ALL_MODELS[MODELS[name]], X, y, groups)


def _fit_draws(site: Windows, how: str) -> Iterator[dict[str, Any]]:
    X = site.normalized(how)
    for rows in map(site.draw, range(N_DRAWS)):
        yield {name: _fit(name, X[rows], site.y[rows], site.groups[rows]) for name in MODELS}


def _figures(model: Any, X: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    return figures_of(y, model.predict_proba(X)[:, 1])


def _cell(figures: list[Any]) -> str:
    accuracy, brier = np.transpose(figures)
    return f"{accuracy.mean():.1f} ({accuracy.min():.1f}-{accuracy.max():.1f}), {brier.mean():.3f}"


def _abroad(fitted: list[dict[str, Any]], site: Windows, how: str) -> Iterator[str]:
    X, draws = site.normalized(how), list(map(site.draw, range(N_DRAWS)))
    # A window that was chosen for its label is not tested.
    draws = [rows[~site.baseline(how)[rows]] for rows in draws]
    for name in MODELS:
        pairs = zip(fitted, draws, strict=True)
        yield _cell([_figures(models[name], X[rows], site.y[rows]) for models, rows in pairs])


def _rates(fitted: list[dict[str, Any]], tests: list[Windows]) -> Iterator[str]:
    y, inputs = (
        np.concatenate([test.y for test in tests]),
        [test.normalized(QUIET) for test in tests],
    )
    for name in MODELS:
        found = np.concatenate([m[name].predict(X) for m, X in zip(fitted, inputs, strict=True)])
        rates = (f"{100 * np.mean(found[y == k] == k):.0f}" if k in y else "n/a" for k in (1, 0))
        yield " / ".join(rates)


def _specificity(fitted: list[dict[str, Any]], people: Windows, how: str) -> str:
    X = people.normalized(how)[~people.baseline(how)]
    return f"{100 * np.mean([models['TQWTClassifier'].predict(X) == 0 for models in fitted]):.0f}"
