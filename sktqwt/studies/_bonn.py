"""The three papers on seizures, on the Bonn data."""

import numpy as np
from scipy import signal
from sklearn.utils import Bunch

from .._core import AnyArray, FloatArray
from ..datasets import load_bonn
from ..measures import knn_entropy
from ..pipelines import make_correntropy_pipeline, make_qen_pipeline, make_spectral_pipeline
from ..pipelines._papers import CORRENTROPY_FEATURES
from ..wavelets import tqwt_max_levels
from ._experiment import OPTIMISTIC, PROTOCOL, Run, Scores, published
from ._results import Study, Table

_N_SAMPLES = 4096


def qen(run: Run) -> Study:
    """Multiscale k-NN entropy."""
    bonn, data = _load(run)
    tables = {
        "table2": _qen_means(run, bonn),
        "table3": _qen_single_scale(run, bonn),
        "table4": _qen_multiscale(run, bonn),
    }
    paper = "Bhattacharyya, Pachori, Upadhyay and Acharya, Appl. Sci. 7, 385 (2017)"
    return Study(paper, data, tables)


def _qen_means(run: Run, bonn: Bunch) -> Table:
    entropies = {
        direction: run.split(make_qen_pipeline(2, 3, 8, direction), bonn.data)[0]
        for direction in ("high_to_low", "low_to_high")
    }

    def measure(direction: str, sets: str, scale: int) -> Scores:
        values, _ = _task(entropies[direction][:, scale - 1], bonn, sets)
        return {"mean": 4 * values.mean() - 26.26}

    frame = run.repeat(published("qen_table2"), measure, "Table 2")
    frame["difference"] = (frame["mean"] - frame["published"]).round(3)
    note = (
        "The paper's values are 4 H - 26.26 for the entropy H in nats, and so are these. "
        f"Largest difference: {frame['difference'].abs().max():.3f}."
    )
    return Table("Table 2: mean entropy by scale (Q = 2, J = 8)", note, frame)


def _qen_single_scale(run: Run, bonn: Bunch) -> Table:
    high_pass = signal.butter(4, 0.1, "highpass", fs=bonn.sfreq, output="sos")
    centred = bonn.data - bonn.data.mean(-1, keepdims=True)
    entropies = knn_entropy(signal.sosfilt(high_pass, centred))
    learner = make_qen_pipeline(selection=None)[1:]
    frame = run.repeat(
        published("qen_table3"),
        lambda task: run.score(learner, *_task(entropies, bonn, task)),
        "Table 3",
    )
    note = f"After a 0.1 Hz Butterworth high-pass (order 4; the paper gives none). {PROTOCOL}"
    return Table("Table 3: k-NN entropy of the whole signal", note, frame)


def _qen_multiscale(run: Run, bonn: Bunch) -> Table:
    def measure(task: str, direction: str, q: int, levels: int) -> Scores:
        used = min(levels, tqwt_max_levels(bonn.data.shape[-1], q))
        pipeline = make_qen_pipeline(q, 3, used, direction)
        return run.score_with_optimistic(pipeline, *_task(bonn.data, bonn, task)) | {"levels": used}

    title = "Table 4: multiscale entropy"
    table = published("qen_table4")
    if not run.full:
        title += ", at each task's best setting"
        table = published("qen_best").merge(table)
    note = (
        f"{PROTOCOL} {OPTIMISTIC} For three classes, sensitivity and specificity are class means. "
        "At Q = 1 the length allows 15 levels, where the paper says 16."
    )
    return Table(title, note, run.repeat(table, measure, "Table 4"))


def correntropy(run: Run) -> Study:
    """Entropy and correntropy of TQWT bands."""
    bonn, data = _load(run)

    def measure(task: str, feature: str) -> Scores:
        X, y = _task(bonn.data, bonn, task)
        chosen = CORRENTROPY_FEATURES if feature == "all" else feature
        features, learner = run.split(make_correntropy_pipeline(features=chosen), X)
        return run.score(learner, features, y)

    frame = run.repeat(published("correntropy_table2"), measure, "Table 2")
    note = (
        f"Sub-bands 2 to 5; lag 1 and kernel width 1 uV, which the paper does not give. {PROTOCOL}"
    )
    table = Table("Table 2: random forest on each feature", note, frame)
    paper = (
        "Parveen and Saeed, Tunable-Q wavelet transform based entropy measures for identification "
        "of epileptic seizures"
    )
    return Study(paper, data, {"table2": table})


def spectral(run: Run) -> Study:
    """Band statistics and entropies."""
    bonn, data = _load(run, "NS")

    def measure(classifier: str) -> Scores:
        pipeline = make_spectral_pipeline(classifier=classifier)
        return run.score_with_optimistic(pipeline, bonn.data, bonn.target)

    frame = run.repeat(published("spectral_table3"), measure, "Table 3")
    note = (
        "Measured on Bonn N against S. The published figures are from private hospital data, so "
        f"they are context and not a target. {PROTOCOL} {OPTIMISTIC}"
    )
    table = Table("Table 3: five classifiers", note, frame)
    return Study("Torse, Desai and Khanai, BRAIN 8(4), 109 (2017)", data, {"table3": table})


def _load(run: Run, sets: str = "ZONFS") -> tuple[Bunch, str]:
    """The recordings, and a sentence that describes them."""
    bonn = load_bonn(run.path, sets=sets)
    bonn.data = bonn.data[..., :_N_SAMPLES]
    return bonn, f"Bonn, {len(bonn.data)} recordings, first {_N_SAMPLES} samples."


def _task(X: FloatArray, bonn: Bunch, task: str) -> tuple[FloatArray, AnyArray]:
    """Of a row for each recording, those in a task like "S-FN-ZO", and their classes."""
    classes = {letter: group for group in task.split("-") for letter in group}
    rows = np.isin(bonn.target, list(classes))
    return X[rows], np.array([classes[letter] for letter in bonn.target[rows]])
