import shutil

import mne
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sktqwt import LogEnergyEntropy, viz
from sktqwt.adapters import epochs_from_raw
from sktqwt.clinical import predict_recording
from sktqwt.datasets import load_study, make_raw
from sktqwt.evaluation import kruskal_table
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import load_model, read_raw, save_model, write_events

pytestmark = pytest.mark.filterwarnings("error::UserWarning:sktqwt")
CLASSES = {"sub-01": "MDD", "sub-02": "none", "sub-03": "MDD"}


def write(file, annotations=None, seed=0):
    file.parent.mkdir(parents=True, exist_ok=True)
    raw = make_raw(24, [], sfreq=64, ch_names=["Cz"], random_state=seed)
    raw.set_annotations(annotations).save(file, verbose="error")
    return file


@pytest.fixture
def study(tmp_path):
    for seed, name in enumerate(CLASSES):
        for task in ("rest", "sums"):
            write(tmp_path / "study" / name / "eeg" / f"{name}_task-{task}_eeg.fif", seed=seed)
    return tmp_path / "study"


def labels_of(*arguments, **options):
    _, y, groups = load_study(*arguments, **options)
    return dict(zip(groups.tolist(), y.tolist(), strict=True))


def test_each_form_gives_the_same_labels(study, tmp_path):
    rows = "".join(f"{name}\t{label}\t3{name[-1]}\n" for name, label in CLASSES.items())
    (study / "participants.tsv").write_text("participant_id\tGroup\tage\n" + rows)
    (excel := tmp_path / "l.csv").write_text(
        "Subject;Label\r\n3;MDD \r\n2;none\r\n1;MDD\r\n", "utf-16"
    )
    frame = pd.DataFrame({"patient": list(CLASSES), "name": "Ann", "label": list(CLASSES.values())})
    frame.to_csv(indexed := tmp_path / "indexed.csv")
    by_index = frame.set_index("patient")[["label"]]
    for form in ("Group", CLASSES, pd.Series(CLASSES), frame, by_index, excel, str(indexed)):
        assert labels_of(study, labels=form) == CLASSES
    assert labels_of(study / "sub-02", labels="age") == {"sub-02": 32}
    epochs, y, _ = load_study(study, labels="group", max_per_class=5)
    assert (len(y), len(epochs["MDD"])) == (15, 10)
    with pytest.raises(ValueError, match=r"needs a column 'sex'.*group, age"):
        load_study(study, labels="sex")


def test_a_label_for_each_recording(study):
    labels = {file.name: file.name.split("_")[1] for file in study.rglob("*.fif")}
    epochs, y, groups = load_study(study, labels=labels, max_per_class=2)
    assert all(label in file for label, file in zip(y, epochs.metadata["file"], strict=True))
    assert (pd.crosstab(groups, y) == 2).all(axis=None)


def test_whoever_has_no_label_is_left_out_and_named(study, tmp_path):
    (table := tmp_path / "l.csv").write_text("patient;label\n01;1,5\n02;n/a\n04;2\n")
    for labels in (table, {"01": 1.5, "02": float("nan")}):
        with pytest.warns(ReadingWarning, match="left out: sub-02, sub-03"):
            assert labels_of(study, labels=labels) == {"sub-01": 1.5}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,a\n1,b\n2,a\n3,a", "both labels a, b for sub-01"),
        ("1,MDD\n2,mdd\n3,HC", "both MDD and mdd"),
        ("1,34\n2,89+\n3,50", r"numbers, except '89\+'"),
        ("1,mild, treated\n2,a\n3,a", "more cells than its header"),
        ("ann,a\nbob,b", "no label for any of .* Its rows are for ann, bob"),
    ],
)
def test_doubtful_labels_are_refused(study, tmp_path, rows, message):
    (table := tmp_path / "l.csv").write_text(f"patient,label\n{rows}\n")
    with pytest.raises(ValueError, match=message):
        load_study(study, labels=table)


def test_the_labels_name_the_patients_where_folders_are_classes(tmp_path):
    for name in ("ill/s1_a", "ill/s1_b", "well/s2_a"):
        write(tmp_path / f"{name}_eeg.fif")
    assert labels_of(tmp_path, labels={"s1": 1, "s2": 0}) == {"s1": 1, "s2": 0}
    table = pd.DataFrame({"file": ["s1_a", "s1_b", "s2_a"], "patient": list("xxy"), "label": True})
    assert labels_of(tmp_path, labels=table) == {"x": 1, "y": 1}
    with pytest.raises(ValueError, match="ill, well each hold one label"):
        load_study(tmp_path, labels={"s1_a": "+", "s1_b": "+", "s2_a": "-"})
    write(tmp_path / "well/s1_a_eeg.fif")
    with pytest.raises(ValueError, match="s1 lie in several folders"):
        load_study(tmp_path, labels={"s1": 1, "s2": 0})


def test_annotations_in_the_recording_or_beside_it(tmp_path):
    events = [(0, 10, "W"), (10, 14, "N2"), (18, 4, "snore"), (0, 24, "W/detected"), (0, 1, "BAD_")]
    write(tmp_path / "sub-a_eeg.fif", mne.Annotations(*zip(*events, strict=True)))
    write(tmp_path / "sub-b_eeg.fif")
    rows = "".join("{}\t{}\t{}\n".format(*event) for event in events)
    (tmp_path / "sub-b_events.tsv").write_text("onset\tduration\ttrial_type\n" + rows)
    for labels, n_asleep in (("annotations", 2), (["W", "N2"], 3)):
        epochs, y, _ = load_study(tmp_path, labels=labels)
        assert y.tolist() == ["W", *["N2"] * n_asleep] * 2
        assert epochs.metadata["onset"].tolist() == [4, 10, 14, 18][: 1 + n_asleep] * 2
    assert len(load_study(tmp_path, labels="annotations", max_per_class=1)[1]) == 4
    for absent in (["REM"], ["W", "REM"]):
        with pytest.raises(ValueError, match=r"'REM'. must name .* the study has BAD_, N2"):
            load_study(tmp_path, labels=absent)
    with (tmp_path / "sub-b_events.tsv").open("a") as file:
        file.write("0\t24\tBad trial\n0\t24\tSleep stage ?\n")
    assert len(load_study(tmp_path, labels="annotations")[1]) == 6
    shutil.copy(tmp_path / "sub-b_eeg.fif", tmp_path / "sub-c_eeg.fif")
    with pytest.warns(ReadingWarning, match="sub-c_eeg.fif has no usable window"):
        load_study(tmp_path, labels="annotations")


def test_the_labels_tell_the_people_after_the_features_lost_them(study):
    epochs, y, groups = load_study(study, labels=CLASSES)
    table = LogEnergyEntropy().set_output(transform="pandas").fit_transform(epochs)
    assert kruskal_table(table, y).equals(kruskal_table(table, list(y), groups=groups))
    assert not kruskal_table(table, y).equals(kruskal_table(table, y, groups=False))


@pytest.mark.parametrize(("ill", "well"), [("MDD", "control"), (1, 0)])
def test_a_diagnosis_is_not_annotated_as_a_seizure(study, tmp_path, ill, well):
    epochs, y, _ = load_study(study, labels={1: ill, 2: well, 3: ill})
    save_model(
        make_pipeline(LogEnergyEntropy(), GaussianNB()).fit(epochs, y), tmp_path / "m.sktqwt"
    )
    raw = read_raw(next(study.rglob("sub-01*.fif")))
    scores, events = predict_recording(load_model(tmp_path / "m.sktqwt"), raw, threshold=1e-9)
    assert set(events.description) == {f"{ill}/detected"}
    ax = viz.plot_window_scores(scores, events, raw)
    assert (ax.get_ylabel(), len(ax.patches)) == (f"{ill} probability", len(events))
    with pytest.raises(ValueError, match=r"no seizures\. If they are"):
        write_events(tmp_path / "events.tsv", events, raw)


def test_seizures_under_another_name_stay_seizures():
    epochs, y = epochs_from_raw(raw := make_raw(40, [(20, 20)], ch_names=["Cz"]), 4)
    model = make_pipeline(LogEnergyEntropy(), GaussianNB()).fit(epochs, ["NE"[k] for k in y])
    assert set(predict_recording(model, raw, pos_label="E")[1].description) == {"seizure/detected"}


def test_a_new_recording_is_normalised_as_the_labelled_ones_were(tmp_path):
    for seed in range(2):
        raw = make_raw(120, [(60, 60)], sfreq=64, ch_names=["Cz"], focus="Cz", random_state=seed)
        raw.set_annotations(mne.Annotations([0, 60], 60, ["W", "N3"]))
        raw[:, 3840:] = 5 * raw[:, 3840:][0]
        raw.save(tmp_path / f"sub-{seed}_eeg.fif", verbose="error")
    epochs, y, groups = load_study(tmp_path, labels="annotations", normalize=True)
    model = make_pipeline(LogEnergyEntropy(), StandardScaler(), LogisticRegression()).fit(epochs, y)
    scores = predict_recording(model, raw, pos_label="N3")[0]["probability"]
    assert_allclose(scores, model.predict_proba(epochs[groups == "sub-1"])[:, 0], rtol=1e-5)
