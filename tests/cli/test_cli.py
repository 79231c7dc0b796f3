import json
import re

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sktqwt import SeizureDetector, studies
from sktqwt.cli import _parser
from sktqwt.clinical import write_events
from sktqwt.datasets import make_raw
from sktqwt.io import save_model
from sktqwt.pipelines import make_band_features


@pytest.mark.parametrize(
    "command",
    [
        "demo",
        "inspect",
        "detect",
        "review",
        "merge",
        "score",
        "train",
        "evaluate",
        "features",
        "reproduce",
    ],
)
def test_help_has_examples_that_parse(run, command):
    status, text, _ = run(f"{command} --help")
    examples = re.findall(r"^  sktqwt (.*)", text.partition("examples:")[2], re.M)
    assert status == 0
    assert {_parser.parse(example.split()).command for example in examples} == {command}


def test_every_paper_has_a_command():
    assert _parser._PAPERS == studies.PAPERS


@pytest.mark.slow
def test_demo_says_that_it_is_simulated_and_ends_with_the_page(run, tmp_path):
    status, text, errors = run("demo --report demo.html")
    assert (status, errors) == (0, [])
    assert text.startswith("SIMULATED")
    assert "sktqwt reproduce qen --data PATH" in text
    assert text.endswith(f"{tmp_path / 'demo.html'}\n")
    assert "Event 2 at" in (tmp_path / "demo.html").read_text("utf-8")


def test_from_edf_to_scores(run, tmp_path):
    for name, seed in (("own", 1), ("beside_eeg", 2), ("new", 3)):
        raw = make_raw(
            140, [(50, 40)], ch_names=["F7", "T7", "P7", "F8", "T8", "P8"], random_state=seed
        )
        if name == "beside_eeg":
            write_events("beside_events.tsv", raw.annotations, raw)
            raw.set_annotations(None)
        mne.export.export_raw(f"{name}.edf", raw)
    (tmp_path / "bad.edf").write_text("junk")
    status, text, errors = run("train own.edf bad.edf beside_eeg.edf -o model")
    assert (status, len(errors)) == (1, 1)
    assert "2 seizure(s) in 2 of 3" in text

    assert run("detect --model model new.edf -o found.tsv --report report.html")[::2] == (0, [])
    assert "Event 1 at 0:00:" in (tmp_path / "report.html").read_text("utf-8")
    scores = json.loads(run("score new.edf found.tsv --json")[1])
    assert (scores["f1"], scores["false_alarms_per_24h"]) == (1, 0)

    assert json.loads(run("score beside_eeg.edf found.tsv --json")[1])["seizures"] == 1

    (tmp_path / "list.txt").write_text(
        "File Name: new.edf\nSeizure Start Time: 50 seconds\nSeizure End Time: 90 seconds\n"
    )
    assert "1 seizure(s) in 1 of 1" in run("train new.edf --annotations list.txt -o model")[1]


def test_detect_takes_its_model_as_a_flag(run, tmp_path):
    make_raw(120, [(70, 30)], sfreq=128).save("night_eeg.fif")
    save_model(SeizureDetector.pretrained().set_params(threshold=1.0), "strict.sktqwt")
    for model, n_events in {
        "--model shipped": 1,
        "--model strict.sktqwt": 0,
    }.items():
        for output in ("events.tsv", "found/"):
            status, text, _ = run(f"detect {model} night_eeg.fif -o {output} --jobs 1")
            assert (status, text.split()[:2]) == (0, ["Found", str(n_events)])

    saved = (tmp_path / "strict.sktqwt").read_bytes()
    for words, message in {
        "strict.sktqwt night_eeg.fif -o new/": "name it with --model",
        "night_eeg.fif --model strict.sktqwt -o strict.sktqwt": "strict.sktqwt",
        "missing night_eeg.fif --model shipped -o new/": "missing",
    }.items():
        status, _, errors = run(f"detect {words} --jobs 1")
        assert status == 1
        assert message in errors[-1]
    assert (tmp_path / "strict.sktqwt").read_bytes() == saved


def test_a_folder_says_how_much_was_unusable(run, tmp_path):
    (tmp_path / "study").mkdir()
    for name, seconds in (("short", 40), ("long", 120)):
        raw = make_raw(seconds, [], sfreq=128, ch_names=["C3", "C4"])
        if name == "short":
            raw.annotations.append(0, 20, "BAD_handling")
        raw.save(f"study/{name}_eeg.fif")
    alone, together = (
        float(re.search(r"([\d.]+)% of the windows were unusable", run(command)[1])[1])
        for command in ("detect study/short_eeg.fif -o t.tsv", "detect study -o found --jobs 1")
    )
    assert alone > 50
    assert together == pytest.approx(alone / 4, abs=0.1)


def test_detect_needs_no_model(run, data_path):
    seizure, quiet = (data_path / "chbmit" / f"chb01_03_{k}.edf" for k in ("Seizure", "NonSeizure"))
    assert run("detect -o events.tsv --report report.html", seizure)[::2] == (0, [])
    (event,) = pd.read_csv("events.tsv", sep="\t").itertuples()
    assert event.eventType == "sz"
    assert event.onset < 6
    assert not set(event.channels) & set("1357")  # its rhythm begins on the right
    assert event.channels != "all"
    assert run("detect -o quiet.tsv", quiet)[1].startswith("Found 0 event(s)")


def test_features_keep_the_good_files_and_keep_text_as_text(run, tmp_path, rng):
    signals = 30 * rng.normal(size=(2, 600))
    pd.DataFrame(signals.T, columns=["=cmd()", 'a,"b']).to_csv("one.csv", index=False)
    np.save("two.npy", signals[0, :300])
    status, _, errors = run("features one.csv gone.csv two.npy -o table.csv --sfreq 100")
    assert (status, len(errors)) == (1, 1)
    table = pd.read_csv("table.csv")
    assert list(table["channel"]) == ["'=cmd()", 'a,"b', "ch0"]
    assert_allclose(table.iloc[:2, 6:], make_band_features().fit_transform(signals), atol=1e-7)


@pytest.mark.parametrize("name", ["qen", "fnfi", "correntropy", "spectral"])
def test_the_papers_feature_sets(run, rng, name):
    np.save("eeg.npy", 30 * rng.normal(size=(2, 2100)))
    assert run(f"features eeg.npy -o table.tsv --sfreq 100 --step 4 --set {name}")[::2] == (0, [])
    table = pd.read_csv("table.tsv", sep="\t")
    assert list(table["onset"]) == [0, 0, 4, 4, 8, 8, 12, 12]
    assert table.notna().all(axis=None)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("features eeg.txt -o out.csv", "as --sfreq"),
        ("features eeg.txt -o eeg.txt", "choose another name"),
        ("features eeg.txt -o night.edf", "named like a recording"),
        ("features eeg.txt -o out.xlsx", "end it in .csv"),
        ("features eeg.txt -o no/out.csv", "create the folder"),
        ("features eeg.txt -o out.csv --sfreq -1", "sfreq must be"),
        ("train eeg.txt -o model --sfreq 100", "0 usable seizure windows"),
        ("detect --model gone.sktqwt eeg.txt -o out.tsv", "does not exist"),
        ("evaluate eeg.txt --model eeg.txt", "not an sktqwt model"),
        ("evaluate eeg.txt", "--patients"),
        ("score . eeg.txt", "Only one of"),
        ("detect model.sktqwt -o out.tsv", "name it with --model"),
        ("detect a.edf b.edf -o out.tsv", "the output is a folder"),
        ("detect eeg.txt -o eeg.txt", "choose another name"),
        ("score eeg.txt eeg.txt", "not a seizure list"),
        ("features eeg.txt -o out.csv --picks C3 C4", "unrecognized arguments: C4"),
        ("reproduce qen --data .", "lacks the Bonn files"),
        ("reproduce nobody --data .", "invalid choice"),
    ],
)
def test_an_expected_error_is_one_line_and_writes_nothing(run, tmp_path, rng, command, message):
    np.savetxt("eeg.txt", rng.normal(size=2000))
    status, _, errors = run(command)
    assert status != 0
    assert len(errors) == 1
    assert message in errors[0]
    assert [path.name for path in tmp_path.iterdir()] == ["eeg.txt"]


def test_every_device_file_gives_features_or_a_reason(run, data_path):
    files = sorted((data_path / "edf").iterdir())
    _, _, messages = run("features -o table.csv", *files)
    table = pd.read_csv("table.csv", usecols=["file", "channel"])
    errors = [line for line in messages if "error" in line]
    assert table["file"].nunique() == len(files) - 1
    assert len(errors) == 1
    assert "Hypnogram.edf holds annotations but no signals" in errors[0]
    assert not table["channel"].str.contains("EKG|ECG|EOG|SPO2|Status|TRIG|Resp").any()
