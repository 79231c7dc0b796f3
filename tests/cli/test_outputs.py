"""An output replaces only sktqwt's own, and is no more open than its recording."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from sktqwt import KNNEntropy, SeizureDetector
from sktqwt.clinical import detect_study, write_events
from sktqwt.datasets import make_raw
from sktqwt.io import save_model
from sktqwt.review import Review

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and signals")
COMMANDS = {
    "events.tsv": "detect study/ann/night_eeg.fif -o",
    "page.html": "detect study/ann/night_eeg.fif -o other.tsv --report",
    "scores.html": "evaluate study --model shipped --report",
    "table.csv": "features study -o",
}


@pytest.fixture
def raw(run):
    raw = make_raw(60, [(30, 20)], sfreq=100, ch_names=["C3-P3"])
    Path("study/ann").mkdir(parents=True)
    raw.save("study/ann/night_eeg.fif")
    umask = os.umask(0o022)
    yield raw
    os.umask(umask)


def is_open(path):
    return Path(path).stat().st_mode & 0o077 != 0


@pytest.mark.parametrize("name", COMMANDS)
def test_only_its_own_unedited_output_is_replaced(run, raw, name):
    command, file = f"{COMMANDS[name]} {name} --jobs 1", Path(name)
    assert [run(command)[0], run(command)[0]] == [0, 0]
    own = file.read_bytes()
    for content in (own + b"checked\n", b"file,patient\nnight_eeg.fif,ann\n"):
        file.write_bytes(content)
        status, _, (error,) = run(command)
        assert (status, "--overwrite" in error, file.read_bytes()) == (1, True, content)
    assert (run(f"{command} --overwrite")[0], file.read_bytes()) == (0, own)


def test_no_output_replaces_one_of_another_kind(run, raw):
    save_model(KNNEntropy(), "model")
    write_events("reference.tsv", raw.annotations, raw)
    run("detect study/ann/night_eeg.fif -o found.tsv")
    before = {file: file.read_bytes() for file in Path().glob("*") if file.is_file()}
    for command in ("detect study/ann/night_eeg.fif -o", "features study -o"):
        assert [run(f"{command} {name}")[0] for name in ("model", "reference.tsv")] == [1, 1]
    assert run("train study --from shipped -o found.tsv")[0] == 1
    with pytest.raises(FileExistsError, match="overwrite=True"):
        write_events("reference.tsv", SeizureDetector.pretrained().predict(raw), raw)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        save_model(KNNEntropy(), "found.tsv")
    assert {file: file.read_bytes() for file in Path().glob("*") if file.is_file()} == before


@pytest.mark.parametrize("command", ["locate -o .", "evaluate --model shipped --report index.html"])
def test_not_even_overwrite_replaces_a_table_of_patients(run, raw, command):
    (table := Path("index.html")).write_text(content := "file,patient\nnight_eeg.fif,ann\n")
    status, _, (error,) = run(f"{command} study --patients index.html --overwrite")
    assert (status, "other files" in error, table.read_text()) == (1, True, content)


def test_a_shells_pattern_does_not_make_a_recording_the_output(run):
    for name in "ab":
        Path(f"{name}.csv").write_text("Cz\n" + "1\n5\n2\n" * 300)
    assert run("features -o a.csv b.csv --sfreq 100")[0] == 1
    assert Path("a.csv").read_text().startswith("Cz\n1\n")


KILLED = """
import os, signal, pathlib, sktqwt.io
pathlib.Path.replace = lambda *paths: os.kill(os.getpid(), signal.SIGKILL)
sktqwt.io.save_model([1], "model")
"""


@posix_only
def test_what_a_killed_run_left_is_cleared_by_the_next(run):
    assert subprocess.run([sys.executable, "-c", KILLED]).returncode == -signal.SIGKILL
    (left,) = Path().iterdir()
    assert ".part" in left.name
    save_model([1], "model")
    assert list(Path().iterdir()) == [Path("model")]


def test_two_runs_do_not_share_a_folder(run, raw):
    second = []

    def start_another(*arguments, **options):
        second.append(run("detect study -o out --threshold 1"))
        return "page"

    detect_study(SeizureDetector.pretrained(), "study", "out", pages="p", make_page=start_another)
    ((status, _, (error,)),) = second
    assert (status, "Another run is writing to out" in error) == (1, True)
    assert "1 of them from an earlier run" not in run("detect study -o out --threshold 1")[1]


@posix_only
@pytest.mark.parametrize("closed", [None, "study", "study/ann/night_eeg.fif"])
def test_nothing_is_more_open_than_its_recording(run, raw, closed):
    run("detect study/ann/night_eeg.fif -o events.tsv")
    if closed:
        Path(closed).chmod(0o700)
    before = set(Path().rglob("*")) - {Path("events.tsv")}
    commands = [f"{command} {name}" for name, command in COMMANDS.items()]
    for command in (*commands, "detect study -o out --report pages"):
        assert run(f"{command} --jobs 1")[0] == 0
    review = Review("study/ann/night_eeg.fif", "review")
    review.raw.annotations.append(0, 5, "artefact")
    review.save()
    written = set(Path().rglob("*")) - before
    files = {
        p for p in written if p.is_file() and p.name not in ("lock", "dataset_description.json")
    }
    assert len(files) >= 13
    checked = files | set(map(Path, ("out", "pages")))
    assert {path for path in checked if is_open(path)} == (set() if closed else checked)


@posix_only
def test_a_group_that_can_read_the_recording_can_read_the_output(run, raw):
    Path("study/ann/night_eeg.fif").chmod(0o640)
    run("detect study/ann/night_eeg.fif -o events.tsv")
    assert Path("events.tsv").stat().st_mode & 0o777 == 0o640
