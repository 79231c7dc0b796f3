"""The commands show the account of a reading, and never take their own output for a reference."""

import json
from pathlib import Path

import pandas as pd
import pytest

from sktqwt.clinical import SeizureDetector, detect_study
from sktqwt.datasets import make_raw
from sktqwt.io import inspect_recording, read_raw, write_events
from tests.builders import EEG, write_edf

SHEET = "Start,End,Event\n10,30,woke up <b>\n40,60,seizure\n70,90,left arm stiff\n"


@pytest.fixture
def seizure(run):
    """An unlabelled recording in which the detector finds one event."""
    Path("study/ann").mkdir(parents=True)
    raw = make_raw(90, [(40, 30)], sfreq=128, random_state=1).set_annotations(None)
    raw.save("study/ann/night_eeg.fif")
    return "study/ann/night_eeg.fif"


def test_inspect_a_list_and_follow_its_advice(run):
    write_edf(Path("a.edf"), EEG)
    Path("list.csv").write_text(SHEET)
    status, text, (warning,) = run("inspect list.csv")
    summary = "3 rows: 1 seizure, 2 not understood (lines 2, 4)"
    assert (status, summary in text, summary in warning) == (0, True, True)
    assert "  line 4  not understood  left arm stiff" in text
    assert "--rows all" in warning
    assert json.loads(run("inspect list.csv --json")[1])["accounts"]["rows"]["summary"] == summary
    _, text, warnings = run("inspect a.edf --annotations list.csv --rows all --json")
    assert (len(json.loads(text)["seizures"]), warnings) == (3, [])
    run("detect a.edf --annotations list.csv -o a.tsv --report a.html")
    page = Path("a.html").read_text("utf-8")
    assert (summary in page, "woke up" in page) == (True, False)


def test_every_option_has_a_flag(run):
    write_edf(Path("a.edf"), EEG)
    Path("list.csv").write_text(
        "Pvm;Alku;Kesto;Yö\n1/1/20;10:00:40;500;1\n1/1/20;10:01:00;9;2\n", "utf-8"
    )
    assert "--columns onset=NAME" in run("inspect a.edf --annotations list.csv")[2][0]
    assert "--columns onset=1" in run("inspect list.csv")[2][0]
    flags = "--columns onset=Alku --columns duration=3 --columns date=Pvm --rows Yö=1 --rows all "
    flags += "--times clock --dates day-first --time-unit 0.04 --scalp C3 --depth C4"
    _, text, warnings = run(f"inspect a.edf --annotations list.csv {flags} --json")
    found = json.loads(text)
    assert (found["seizures"], warnings) == (
        [{"onset": 40, "duration": 20, "label": "seizure"}],
        [],
    )
    assert [each["role"] for each in found["channels"]] == ["scalp", "depth"]


def test_inspect_says_how_to_name_unknown_patients(run):
    for name in ("a.edf", "b.edf"):
        write_edf(Path("study", name), EEG, [])
    assert "file and patient with --patients." in run("inspect study")[1]


def test_inspect_a_folder(run):
    for name in ("york/p1/a.edf", "ely/p2/b.edf"):
        write_edf(Path("study", name), EEG, [(40, 20, "seizure")])
    Path("study/york/<c>.trc").write_bytes(bytes(99))
    status, text, (warning,) = run("inspect study --patients 2")
    assert (status, "<c>.trc cannot be read" in warning) == (0, True)
    assert text.splitlines() == [
        "folder      study",
        "files       3 files: 2 recordings, 1 not readable",
        "  york/<c>.trc  not readable",
        "patients    2: p1, p2",
        "recordings  2",
        "  ely/p2/b.edf   p2  120 s  2 of 2 channels  1 seizure(s)",
        "  york/p1/a.edf  p1  120 s  2 of 2 channels  1 seizure(s)",
    ]
    assert run("detect study -o out --report pages --jobs 1")[2] == [warning]
    assert "not readable): york/&lt;c&gt;.trc" in Path("pages/index.html").read_text("utf-8")
    Path("study/junk.edf").write_text("junk")
    status, text, _ = run("inspect study --json")
    assert (status, ["error" in each for each in json.loads(text)["recordings"]]) == (1, [0, 1, 0])


def test_a_diarys_stray_row_is_told_once(run):
    for name, time in (("a", "10.00.00"), ("b", "10.02.00")):
        write_edf(Path("study", f"{name}.edf"), EEG, time=time)
    rows = "start,duration\n2020-01-01 10:01:52,16\n2020-01-02 10:00:00,9\n"
    Path("diary.csv").write_text(rows)
    status, _, (warning,) = run("features study/*.edf --annotations diary.csv -o table.csv")
    assert (status, "line 3 lies outside" in warning) == (0, True)
    assert list(pd.read_csv("table.csv").query("seizure == 1 and channel == 'C3'")["onset"]) == [
        112,
        0,
    ]


@pytest.mark.parametrize("threshold", [0.5, 1])
@pytest.mark.parametrize("is_saved_again", [False, True])
def test_detections_are_no_reference_unless_they_are_named(run, seizure, threshold, is_saved_again):
    run(f"detect {seizure} -o study/ann/night_events.tsv --threshold {threshold}")
    events = pd.read_csv(output := "study/ann/night_events.tsv", sep="\t")
    assert set(events["detector"]) == {"sktqwt"}
    if is_saved_again:
        events.to_csv(output, sep="\t", index=False, encoding="utf-16")
    found = inspect_recording(seizure)
    assert (found["seizures"], "detector's output" in found["warnings"][0]) == ([], True)
    assert len(read_raw(seizure, annotations=output).annotations) == (threshold < 1)
    Path(seizure).unlink()
    Path("out").mkdir()
    assert "no _events.tsv but a detector's" in run("score study out")[2][0]


def test_detections_of_earlier_releases_are_told_from_written_references(seizure):
    stored = Path(__file__).parents[1] / "stored" / "0.2.0" / "found" / "a" / "night_events.tsv"
    (events := Path("study/ann/night_events.tsv")).write_bytes(stored.read_bytes())
    assert inspect_recording(seizure)["seizure_source"] != str(events)
    events.write_text(
        stored.read_text().replace("0.969\tC3-P3,C4-P4", "1.000\tall").replace("130", "90")
    )
    assert inspect_recording(seizure)["seizure_source"] == str(events)
    for spans in ([], [(40, 30)]):
        write_events(events, make_raw(90, spans).annotations, 90, overwrite=True)
        assert inspect_recording(seizure)["seizure_source"] == str(events)


def test_an_output_folder_is_described_and_acceptable_to_szcore(run, tmp_path):
    scorer = pytest.importorskip("szcore_evaluation.evaluate", reason="see SZCORE in the Makefile")
    raw = make_raw(90, [(40, 30)], sfreq=128, random_state=1)
    Path("study/sub-1").mkdir(parents=True)
    raw.save("study/sub-1/sub-1_eeg.fif")
    write_events("study/sub-1/sub-1_events.tsv", raw.annotations, raw)
    run("detect study -o out")
    description = Path("out/dataset_description.json")
    assert json.loads(description.read_bytes())["GeneratedBy"][0]["Name"] == "sktqwt"
    assert scorer.evaluate_dataset("study", "out", "result.json")["event_results"]["f1"] == 1
    description.write_text("{}")
    assert (run("detect study -o out")[0], description.read_text()) == (0, "{}")


def test_inherited_events_are_no_reference_of_their_own(run):
    write_edf(Path("study/sub-1/eeg/sub-1_task-a_eeg.edf"), EEG)
    Path("study/task-a_events.tsv").write_text("onset\tduration\ttrial_type\n10\t25\tsz\n")
    run("detect study -o out")
    assert json.loads(run("score study out --json")[1])["pooled"]["seizures"] == 1


def test_no_file_is_replaced_by_a_page(run, seizure):
    for name in ("ann/night_eeg.fif.html", "index.html"):
        (mine := Path("pages", name)).parent.mkdir(parents=True, exist_ok=True)
        mine.write_text("mine")
        status, _, (error,) = run("detect study -o out --report pages")
        assert (status, "not an unedited page" in error, mine.read_text()) == (1, True, "mine")
        mine.unlink()
    assert [run(f"detect study -o {out} --report pages")[0] for out in ("out", "other")] == [0, 0]


def test_a_users_own_page_is_replaced_only_until_someone_edits_it(run):
    def errors(threshold):
        detector = SeizureDetector.pretrained().set_params(threshold=threshold)
        pages = {"pages": "pages", "make_page": lambda *given, **options: str(threshold)}
        return detect_study(detector, "study", "out", **pages)["error"].notna().sum()

    write_edf(Path("study/a.edf"), EEG)
    page = Path("pages/a.edf.html")
    assert (errors(0.5), errors(0.6), page.read_text()) == (0, 0, "0.6")
    page.write_text("edited")
    assert (errors(0.7), page.read_text()) == (1, "edited")


def test_a_diary_that_fits_two_patients_stops_only_what_shows_labels(run):
    for name in ("ann", "bob"):
        write_edf(Path("study", name, "a.edf"), EEG)
    Path("diary.csv").write_text("start,duration\n2020-01-01 10:00:40,16\n")
    command = "detect study -o out --annotations diary.csv --jobs 1"
    assert run(command)[0] == 0
    status, _, (error,) = run(f"{command} --report pages")
    assert (status, "fits both ann and bob" in error) == (1, True)
