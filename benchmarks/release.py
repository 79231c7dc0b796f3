"""This tree beside the latest release, which is taken from git and runs in processes of its own."""

import contextlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from .measuring import duration, print_table, taking_turns

RELEASE, VERSION, ROOT = "9b32c10", "0.3.0", Path(__file__).parents[1]
SERVER = """
import sys, numpy as np
from sklearn.model_selection import cross_validate
from sktqwt.batch import clear_cache
from sktqwt.datasets import load_bern_barcelona, load_bonn
from sktqwt.measures import fuzzy_entropy, multivariate_fuzzy_entropy as mvfe
from sktqwt.pipelines import make_band_features, make_qen_pipeline
from sktqwt.wavelets import tqwt_bands

X, y = load_bonn(sys.argv[1] + "/bonn").data[..., :4096].copy(), np.repeat([0, 0, 1, 1, 2], 100)
bands = tqwt_bands(load_bern_barcelona(sys.argv[1] + "/bern").data[0], 2, 3, 16).swapaxes(0, 1)
pair = bands[5].copy()

def selected():
    clear_cache()
    fitted = cross_validate(make_qen_pipeline(), X, y, return_estimator=True)["estimator"]
    return [model["select"].support_ for model in fitted]

for line in sys.stdin:
    np.save(sys.argv[2], np.asarray(eval(line), float))
    print(flush=True)
"""
WARM = {
    "Bivariate fuzzy, 10240": ("mvfe(pair)", 100),
    "The same, 17 bands with max_pairs": ("mvfe(bands, max_pairs=1_500_000)", 100),
    "The same, 20 x 1024": ("mvfe(pair.reshape(2, 10, -1).swapaxes(0, 1).repeat(2, 0))", 100),
    "Four channels, 4096": ("mvfe(bands[5:7, :, :4096].reshape(4, -1))", 100),
    "Fuzzy, m = 4, 10240": ("fuzzy_entropy(pair[0], m=4)", 100),
    "make_band_features, Bonn": ("make_band_features().fit_transform(X)", 15),
    "qen, 5 folds on Bonn": ("selected()", 3),
}
FIRST_CALL = (
    "import numpy, sktqwt.measures as m, time; t = time.perf_counter();"
    "m.{}(numpy.random.default_rng(0).normal(size=(2, 2048))); print(time.perf_counter() - t)"
)

Server = Callable[[str], None]


def run(data: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_out(folder)
        trees = (folder, ROOT)
        header = ("Job", VERSION, "Now", "Ratio")
        print_table("Warm", (*header, "Largest difference"), _warm(trees, data.resolve(), folder))
        print_table("Starting", header, _starting(trees, data.resolve(), folder))


def check_out(folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASE, "sktqwt"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def ratio_row(job: str, old: Sequence[float], new: Sequence[float]) -> tuple[str, ...]:
    """Medians. That of the ratios of neighbouring runs holds best on a shared machine."""
    ratio = np.median(np.divide(old, new))
    return job, duration(np.median(old)), duration(np.median(new)), f"{ratio:.2f}"


@contextlib.contextmanager
def server(script: str, tree: Path, *arguments: Path) -> Iterator[Server]:
    """A process in that tree, whose script answers each line of code with a line."""
    command, pipe = [sys.executable, "-c", script, *arguments], subprocess.PIPE
    with subprocess.Popen(command, cwd=tree, stdin=pipe, stdout=pipe, text=True) as process:

        def evaluate(code: str) -> None:
            print(code, file=process.stdin, flush=True)
            if not process.stdout.readline():
                raise RuntimeError(f"{code} failed in {tree}.")

        yield evaluate


def detect_command(tree: Path, *arguments: Path, **variables: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "sktqwt",
            "detect",
            *arguments,
            "-o",
            f"{folder}/found.tsv",
        ]
        subprocess.check_output(command, cwd=tree, env=os.environ | variables)


def largest_difference(results: tuple[Path, Path]) -> str:
    """Between the arrays that the two servers saved last."""
    return f"{abs(np.subtract(*map(np.load, results))).max():.1g}"


def _warm(trees: tuple[Path, Path], data: Path, folder: Path) -> Iterator[tuple[str, ...]]:
    results = folder / "old.npy", folder / "new.npy"
    with (
        server(SERVER, trees[0], data, results[0]) as old,
        server(SERVER, trees[1], data, results[1]) as new,
    ):
        for job, (code, repeats) in WARM.items():
            times = taking_turns(partial(old, code), partial(new, code), repeats=repeats)
            yield *ratio_row(job, *times), largest_difference(results)


def _starting(trees: tuple[Path, Path], data: Path, folder: Path) -> Iterator[tuple[str, ...]]:
    def python(tree: Path, *arguments: object, **variables: str) -> bytes:
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, cwd=tree, env=os.environ | variables)

    def first_call(tree: Path, function: str) -> float:
        empty = tempfile.mkdtemp(dir=folder)
        return float(python(tree, "-c", FIRST_CALL.format(function), NUMBA_CACHE_DIR=empty))

    for function in ("multivariate_fuzzy_entropy", "fuzzy_entropy"):
        rounds = [[first_call(tree, function) for tree in trees] for _ in range(5)]
        yield ratio_row(f"First {function}", *np.transpose(rounds))

    def compiling(tree: Path) -> float:
        """What the first detection takes longer than the second."""
        file, empty = data / "chbmit" / "chb01_03_Seizure.edf", tempfile.mkdtemp(dir=folder)
        job = partial(detect_command, tree, file, NUMBA_CACHE_DIR=empty)
        ((first, second),) = taking_turns(job, repeats=2)
        return first - second

    rounds = [[compiling(tree) for tree in trees] for _ in range(3)]
    yield ratio_row("Compiling for the first sktqwt detect", *np.transpose(rounds))
