import mne
import pytest

from sktqwt._recordings import Account, Entry, Event, Meaning, OwnLabels, find_seizures, meaning_of
from sktqwt.adapters import epochs_from_raw
from sktqwt.datasets import make_raw
from sktqwt.exceptions import ReadingWarning, SettingError

LABELS = {
    Meaning.SEIZURE: "seizure| SZ |sz_foc_ia_m_hyperkinetic|sz-gen-nm|sz_uo|seiz|fnsz|TCSZ"
    "|ictal|Ictal EEG|2nd seizure|No. 2 seizure|non-habitual seizure|FIAS|sz_own_code"
    "|Seizure 1|sz#2|SZ3|Seizure no. 4|focal onset impaired awareness seizure|GTCS"
    "|non-convulsive seizure|Comment/seizure|Electrographic Seizure (left temporal, T3)",
    Meaning.ONSET: "sz onset|Seizure Onset|SeizureStart|sz_start|szonset|EEG sz start|ictal onset"
    "|start of seizure 2|Comment/Sz begins|focal seizure onset",
    Meaning.END: "sz offset|Seizure end|SZ_END|end of seizure|seizure over|Sz 1 ends|ictal offset",
    Meaning.DENIED: "bckg|no seizure|No clinical seizure|not a seizure|non-seizure|nonseizure|no_sz"
    "|seizure-free|sz_free|interictal|inter-ictal spike|Preictal|pre_ictal|post ictal slowing"
    "|seizure (no)|Seizures: 0|sz_postictal|seizure n/a"
    "|postictal onset|non-ictal|pseudoseizure|non-epileptic seizure|after the seizure|NoSeizure",
    Meaning.DOUBTFUL: "seizure?|possible seizure|sz_possible|seizure-like|seizure button|Siezure"
    "|sz_artifact|sz-like|CPS"
    "|Persyst seizure detection|seizure artifact|crise|absence|onset|EEG onset|nesz",
    Meaning.UNRELATED: "eyes open|Sleep onset|impd|BAD_seizure|size|start|Recording ends|3 cps|",
}


@pytest.mark.parametrize("meaning", LABELS)
def test_what_labels_mean(meaning):
    found = {label: meaning_of(label) for label in LABELS[meaning].split("|")}
    assert found == dict.fromkeys(found, meaning)


def find(text, labels=None):
    """From marks like "10 sz onset; 20+5 seizure"."""
    events = []
    for time, _, label in (mark.partition(" ") for mark in text.split("; ")):
        start, length, *_ = map(float, f"{time}+0".split("+"))
        events.append(Event(start, start + length, label))
    seizures, _, outcomes = find_seizures(events, OwnLabels.parse(labels))
    entries = [Entry("", fate, e.label, e.start) for e, fate in zip(events, outcomes, strict=True)]
    doubts = Account("it", "mark", entries).warnings()
    return [seizure[:2] for seizure in seizures], " ".join(map(str, doubts))


@pytest.mark.parametrize(
    ("marks", "spans", "doubt"),
    [
        ("10 sz onset; 30 sz offset; 30 sz onset; 50 sz offset", [(10, 30), (30, 50)], ""),
        ("10+1 Seizure; 30+1 Seizure end", [(10, 30)], ""),
        (
            "10 EEG sz onset; 14 clinical sz onset; 30 EEG sz end; 33 clinical sz end",
            [(10, 33)],
            "",
        ),
        ("10+20 seizure; 10 sz onset; 30 sz end; 15 seizure?", [(10, 30)], ""),
        ("10+20 seizure onset", [(10, 30)], ""),
        ("10 sz onset; 900 sz onset; 930 sz end", [(10, 10), (900, 930)], "at 10 s with no dur"),
        ("10 sz onset; 20 seizure; 25 GTC; 30 sz end", [(10, 30)], ""),
        ("10 SZ1 onset; 50 Seizure 2 onset; 70 SZ2 end", [(10, 10), (50, 70)], "at 10 s with no"),
        ("30 sz end", [], "at 30 s with no onset"),
        ("10+20 seizure?", [], "'seizure?' may mean"),
    ],
)
def test_marks_are_paired(marks, spans, doubt):
    found, doubts = find(marks)
    assert found == spans
    assert doubt in doubts if doubt else not doubts


def test_own_labels():
    marks = "1+5 Crise 2; 10 PB on; 20 pb_OFF; 30 crise start; 40 crise end; 50+9 pas de crise"
    assert find(marks, ["crise", ("PB on", "PB off")])[0] == [(1, 6), (10, 20), (30, 40)]
    with pytest.raises(SettingError, match="pairs of an onset and an end"):
        OwnLabels.parse([("a", "b", "c")])


def test_a_raw_from_elsewhere_gets_the_same_rules():
    marks = mne.Annotations([4, 8, 10], [0, 0, 2], ["sz onset", "sz offset", "seizure?"])
    with pytest.warns(ReadingWarning, match="may mean a seizure"):
        _, labels = epochs_from_raw(make_raw(12, []).set_annotations(marks), 2)
    assert labels.tolist() == [0, 0, 1, 1, 0]
