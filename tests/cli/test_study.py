"""Folder in, detections out, scores by patient."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import psutil
import pytest
from numpy.testing import assert_allclose

from sktqwt import SeizureDetector
from sktqwt.datasets import make_raw
from sktqwt.io import load_model, write_events
from tests.builders import write_edf


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    """Three patients, each with a recording that has a seizure and one that has none."""
    root = tmp_path_factory.mktemp("tree")
    for seed in range(6):
        raw = make_raw(90, [(40, 30)] * (seed % 2), sfreq=128, random_state=seed)
        stem = root / f"sub-{seed // 2}" / "eeg" / f"sub-{seed // 2}_run-{seed % 2}"
        stem.parent.mkdir(parents=True, exist_ok=True)
        write_events(f"{stem}_events.tsv", raw.annotations, raw)
        mne.export.export_raw(f"{stem}_eeg.edf", raw.set_annotations(None))
    return root


@pytest.fixture
def study(tree, tmp_path):
    return Path(shutil.copytree(tree, tmp_path / "study"))


def contents(folder, pattern="*"):
    files = (path for path in Path(folder).rglob(pattern) if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_a_study_is_mirrored_scored_and_indexed(run, study):
    (study / "sub-1" / "eeg" / "bad.edf").write_text("junk")
    status, text, (error,) = run("detect study -o out --report review.html --jobs 1")
    assert (status, "bad.edf" in error, "6 of 7 file(s)" in text) == (1, True, True)
    assert set(contents("out", "*.tsv")) == set(contents(study, "*.tsv"))
    links = pd.Series([Path("review.html").read_text()]).str.findall('<a href="(.*?)"')[0]
    assert [Path(link).is_file() for link in links] == [True] * 6

    assert "1 of 7 references have no detections file" in run("score study out")[2][0]
    (study / "sub-1" / "eeg" / "bad.edf").unlink()
    scores = json.loads(run("score study out --json")[1])
    assert [row["patient"] for row in scores["patients"]] == ["sub-0", "sub-1", "sub-2"]
    assert (scores["pooled"]["seizures"], scores["pooled"]["sensitivity"]) == (3, 1)
    tested = json.loads(run("evaluate study --model shipped --json")[1])
    assert tested["patients"] == scores["patients"]


def test_a_second_run_keeps_only_what_is_still_good(run, study):
    def n_resumed(options=""):
        status, text, _ = run(f"detect study -o out --jobs 1 {options}")
        assert status == 0
        return int(text.partition(" of them")[0][-1]) if "of them" in text else 0

    assert [n_resumed(), n_resumed()] == [0, 6]
    first = contents("out", "*.tsv")
    next(study.rglob("*.edf")).touch()
    assert [n_resumed(), n_resumed("--picks T7"), n_resumed("--threshold 1")] == [5, 0, 0]
    assert not any(b"sz" in content for content in contents("out", "*.tsv").values())
    strict = contents("out", "*.tsv")
    status, _, (error,) = run("detect study/sub-0 -o out --jobs 1")
    assert (status, "another model, threshold" in error, contents("out", "*.tsv")) == (
        1,
        True,
        strict,
    )
    assert run("detect study/sub-0 -o out --jobs 1 --overwrite")[0] == 0
    assert len(contents("out", "*.tsv")) == 2
    assert (n_resumed(), contents("out", "*.tsv")) == (2, first)


def test_no_reference_is_overwritten(run, study):
    before = contents(study)
    shutil.copytree(study, "labels", ignore=shutil.ignore_patterns("*.edf"))
    one = "study/sub-0/eeg/sub-0_run-1"
    for command in ("study -o study", "study -o labels", f"{one}_eeg.edf -o {one}_events.tsv"):
        status, _, errors = run(f"detect {command}")
        assert status == 1
        assert all("reference" in error or "not an unedited" in error for error in errors)
    assert contents(study) == before
    assert contents("labels") == contents(study, "*.tsv")
    assert [run(f"detect {one}_eeg.edf -o found.tsv")[0] for _ in range(2)] == [0, 0]


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_files(run, data_path, tmp_path):
    source = data_path / "scalp" / "onsets"
    command = [sys.executable, "-m", "sktqwt", "detect", source, "-o", "broken", "--jobs", "2"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and len(list(Path("broken").rglob("*_events.tsv"))) < 8:
            time.sleep(0.005)
        workers = process.children()
        process.kill()
    assert "of them from an earlier run" in run("detect -o broken --jobs 1", source)[1]
    assert run("detect -o whole --jobs 1", source)[0] == 0
    assert contents("broken") == contents("whole")
    alive = psutil.wait_procs(workers, timeout=5)[1]
    assert workers
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)


def test_dask_gives_the_same_files(run, study):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as cluster:
        assert run(f"detect study -o far --dask {cluster.scheduler_address}")[0] == 0
        assert sum(len(worker.state.log) for worker in cluster.workers.values())
    run("detect study -o near --jobs 1")
    assert contents("far") == contents("near")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_scores_equal_those_of_szcore_evaluation(run, rng, tmp_path):
    scorer = pytest.importorskip("szcore_evaluation.evaluate", reason="see SZCORE in the Makefile")
    for index in range(12):
        name = f"sub-{index % 4}/eeg/sub-{index % 4}_run-{index}_events.tsv"
        onsets = np.sort(rng.choice(3200, rng.integers(1, 5), replace=False))
        guesses = np.append(onsets[rng.random(len(onsets)) < 0.7] + rng.integers(0, 90), 3500)
        for folder, starts in (("truth", onsets), ("found", guesses[: index % 5])):
            (tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
            events = mne.Annotations(starts, rng.integers(5, 60, len(starts)), "seizure")
            write_events(tmp_path / folder / name, events, 3599.996 if folder == "found" else 3600)
    ours = json.loads(run("score truth found --json")[1])["pooled"]
    pooled, averaged = (
        scorer.evaluate_dataset("truth", "found", "result.json", each)["event_results"]
        for each in (False, True)
    )
    assert 0 < ours["sensitivity"] < 1
    assert_allclose(
        [ours[k] for k in ("sensitivity", "precision", "f1", "false_alarms_per_24h")],
        [pooled[k] for k in ("sensitivity", "precision", "f1", "fpRate")],
    )
    assert ours["mean_sensitivity"] == pytest.approx(averaged["sensitivity"])


def test_evaluate_keeps_patients_whole(run, study, monkeypatch):
    seen, fit = [], SeizureDetector.fit

    def spy(self, raws, y=None, groups=None):
        seen.append(set(groups))
        return fit(self.set_params(per_channel=False), raws)

    monkeypatch.setattr(SeizureDetector, "fit", spy)
    status, text, _ = run("evaluate study --folds 2 --report result.html")
    assert (status, seen) == (0, [{"sub-1"}, {"sub-0", "sub-2"}])
    assert "in 2 folds" in text
    assert "of 3 seizure(s)" in text
    assert "data:image/png" in Path("result.html").read_text()


@pytest.mark.slow
def test_train_adapts_the_shipped_model(run, study):
    status, text, _ = run("train study/sub-0 --from shipped -o mine")
    assert (status, text[:43]) == (0, "Adapted the shipped detector to 1 seizure(s")
    raw = make_raw(30, [])
    mine, shipped = (
        each.score_windows(raw) for each in (load_model("mine"), SeizureDetector.pretrained())
    )
    assert 0 < abs(mine - shipped)["probability"].max() < 0.5
    assert run("detect --model mine study/sub-1 -o out --jobs 1")[0] == 0


def test_features_of_different_rates(run, tmp_path):
    (tmp_path / "study").mkdir()
    for rate in (128, 256):
        wave = 50 * np.sin(2 * np.pi * 10 * np.arange(16 * rate) / rate)
        write_edf(tmp_path / "study" / f"{rate}.edf", {"=Cz": wave}, seconds=16)
    (note,) = run("features study -o lowest.csv")[2]
    assert "bringing all files to 128 Hz" in note
    assert run("features study -o table.parquet --resample 128")[::2] == (0, [])
    table, bands = pd.read_parquet("table.parquet"), pd.read_csv("table_bands.csv", index_col=0)
    assert (list(table["channel"]), list(table.columns[6:])) == (["=Cz"] * 4, list(bands.index))
    (strongest,) = set(table.filter(regex=r"q4__sb\d+__log_amplitude").idxmax(axis=1))
    assert bands.loc[strongest, "low_hz"] < 10 < bands.loc[strongest, "high_hz"]
    assert np.ptp(table[strongest]) < 0.01
    assert_allclose(pd.read_csv("lowest.csv").iloc[:, 6:], table.iloc[:, 6:], atol=1e-9)


def test_a_column_of_features_holds_one_band_whatever_a_files_length(run, rng):
    for seconds in (2, 8):
        np.save(f"{seconds}.npy", 30 * rng.normal(size=100 * seconds))
    assert run("features 2.npy 8.npy -o table.csv --sfreq 100")[0] == 0
    edges = pd.read_csv("table_bands.csv").groupby("column")[["low_hz", "high_hz"]]
    assert (edges.max() <= 1.1 * edges.min()).all(axis=None)
    assert pd.read_csv("table.csv")["q2__sb1__log_amplitude"].notna().tolist() == [True, True]
