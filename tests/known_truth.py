"""Sheets, channel lists and folders that are written from a known truth, in many spellings.

Each `try_` function writes one, reads it with no option, and tells how that went: "right" for the
truth without a word, "told" for the truth with a warning, and "asked" for anything else that came
with a message. A wrong label, or a message whose option does not cure it, fails.
"""

import csv
import datetime
import io

from sktqwt._core import collect_warnings
from sktqwt.io import find_recordings, inspect_recording, inspect_study, read_raw
from tests.builders import (
    channels,
    left_out_of,
    seizures_of,
    write_edf,
    write_night,
    write_workbook,
)

TEN_TWENTY = "Fp1 F7 T3 T5 O1 F3 C3 P3 Fz Cz Pz Fp2 F4 C4 P4 O2 F8 T4 T6".split()  # noqa: SIM905

_HEADERS = [
    ("onset", "end", "duration"),
    ("Start", "Stop", "Length"),
    ("Seizure start", "Seizure end", "Seizure duration"),
    ("SZ_ONSET", "SZ_OFFSET", "SZ_DUR"),
    ("StartTime", "EndTime", "Duration (s)"),
    ("Beginn", "Ende", "Dauer"),
    ("Alku", "Loppu", "Kesto"),
]
_SEIZURES = ["seizure", "SZ", "Focal seizure", "GTCS", "absence", "tonic-clonic", "sz_foc_ia"]
_HARMLESS = ["Sleep stage N2", "artifact", "eyes closed", "photic 10 Hz", "no seizure", "spike"]
_REMARKS = ["woke up screaming", "seizure with vomiting", "Anfall"]


def rows_of(stems, count):
    return [f"{stem}{k + 1}" for stem in stems for k in range(count)]


def _verdict(found, truth, said):
    assert found == truth or said, (found, truth)
    return "asked" if found != truth else "told" if said else "right"


def _time_forms(start):
    """Ways to write a second of the recording, each with the options that say which it is."""

    def dated(pattern):
        return lambda seconds: (start + datetime.timedelta(seconds=seconds)).strftime(pattern)

    def elapsed(seconds):
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    return [
        (str, {}),
        ("{:.2f}".format, {}),
        (elapsed, {"times": "elapsed"}),
        (dated("%H:%M:%S"), {"times": "clock"}),
        (dated("%I:%M:%S %p"), {}),
        (dated("%Y-%m-%d %H:%M:%S"), {}),
        (dated("%d.%m.%Y %H:%M:%S"), {"dates": "day-first"}),
        (dated("%m/%d/%y %I:%M:%S %p"), {"dates": "month-first"}),
        (dated("%d %b %Y %H:%M:%S"), {}),
    ]


def _save(random, path, table):
    if random.random() < 0.1:
        return write_workbook(path.with_suffix(".xlsx"), {"list": table})
    text = io.StringIO()
    ends = random.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=random.choice(",;\t"), lineterminator=ends).writerows(table)
    path.write_bytes(text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"])))
    return path


def try_sheet(random, folder):
    start = datetime.datetime(2022, 1, 1) + datetime.timedelta(minutes=random.randrange(500_000))
    length = random.choice([900, 3600, 8 * 3600])
    recording = write_night(folder / "night.edf", length, start)
    write, options = random.choice(_time_forms(start))
    names, uses_end, has_labels = random.choice(_HEADERS), *random.choices([True, False], k=2)
    onsets = random.sample(range(0, length - 100, 100), 7)
    spans = [(onset, onset + random.randint(5, 90)) for onset in onsets]
    truth = spans[: (n_seizures := random.randint(1, 4))]
    rows = [(span, random.choice(_SEIZURES), "A") for span in truth]
    if has_labels and random.random() < 0.2:
        rows[0] = (truth[0], random.choice(_REMARKS), "A")
        options = options | {"seizure_labels": _REMARKS}
    if has_labels and not names[0].upper().startswith(("SEIZURE", "SZ")):
        rows += [(span, random.choice(_HARMLESS), "A") for span in spans[n_seizures:-1]]
    if random.random() < 0.15:
        rows.append(((length + 600, length + 630), "seizure", "A"))
    if has_stays := random.random() < 0.15:
        rows.append((spans[-1], "seizure", "B"))
        options = options | {"rows": {"Visit": "A"}}
    random.shuffle(rows)
    columns = {
        names[0]: [write(first) for (first, _), *_ in rows],
        names[2 - uses_end]: [write(b) if uses_end else b - a for (a, b), *_ in rows],
        **({"Label": [label for _, label, _ in rows]} if has_labels else {}),
        **({"Visit": [stay for *_, stay in rows]} if has_stays else {}),
        **({"Side": random.choices("LR", k=len(rows))} if random.random() < 0.3 else {}),
    }
    order = random.sample(list(columns), len(columns))
    body = [list(row) for row in zip(*map(columns.get, order), strict=True)]
    for odd in random.sample([[], order, ["# checked"]], random.randint(0, 2)):
        body.insert(random.randint(0, len(body)), odd)
    titles = random.choice([[], [["Seizure diary"], []], [["Start date: 2022-01-01"]]])
    sheet = _save(random, folder / "list.csv", [*titles, order, *body])

    # With the options that say what it means, every sheet gives the truth and its rows add up.
    meaning = options | {
        "columns": {"onset": names[0], ("duration", "end")[uses_end]: names[2 - uses_end]}
    }
    described = inspect_recording(recording, annotations=sheet, **meaning)
    found = [(each["onset"], each["onset"] + each["duration"]) for each in described["seizures"]]
    account = described["accounts"]["rows"]
    assert found == sorted(truth), (sheet, meaning)
    assert account["total"] == sum(account["counts"].values()) == len(rows), sheet
    try:
        with collect_warnings() as said:
            found = seizures_of(raw := read_raw(recording, annotations=sheet))
    except ValueError as error:
        found, said = None, [str(error)]
    else:  # a row that is not understood may be left out, but nothing gets a wrong label
        assert sorted(found + left_out_of(raw)) == sorted(truth), sheet
    if (verdict := _verdict(found, sorted(truth), said)) == "asked":
        assert any(f"{name}=" in str(text) for name in meaning for text in said), (sheet, said)
    return verdict


def _electrodes(random):
    """Names on the scalp, and intracranial ones."""
    some = random.sample(TEN_TWENTY, random.randint(10, 19))
    stems = random.sample(["LH", "RH", "LA", "RAT", "B'", "OF", "PH"], 3)
    return random.choice(
        [
            (some, []),
            ([*some, "F11", "F12", "T11", "T12"], []),
            ([*some, "A1", "A2", "T1", "T2", "F9", "F10"], []),
            (rows_of("ABCD"[: random.choice([2, 4])], 32), []),
            (rows_of("E", 32), []),
            ([], rows_of(stems, random.randint(4, 14))),
            ([], rows_of([*stems, "T", "F"], random.randint(4, 14))),
            (some, rows_of(stems, 8)),
        ]
    )


def try_channels(random, folder):
    scalp, depth = _electrodes(random)
    spell = random.choice(["{}", "EEG {}-Ref", "EEG {}-LE", "POL {}", "{}-AVG"]).format
    case = random.choice([str, str.upper, str.lower])
    truth = {spell(case(name)): "depth" if name in depth else "scalp" for name in scalp + depth}
    others = random.sample(["ECG", "EKG1", "EOG L", "SpO2", "Photic", "Chin EMG", "DC01"], 3)
    stray = random.choices(["F23", "T15", "C97", "P20", "Sync", "X1"], k=random.random() < 0.4)
    names = random.sample([*truth, *others, *stray], len(truth) + len(others + stray))
    described = inspect_recording(write_edf(folder / "a.edf", channels(names, 1)))
    assert described["accounts"]["channels"]["total"] == len(names)
    roles = {each["name"]: each["role"].replace("eeg", "scalp") for each in described["channels"]}
    # A stray channel can be anything, but must change no other, with a warning or without.
    assert {name: roles[name] for name in truth} == truth, names
    assert not {roles[name] for name in others} & {"scalp", "depth"}, names
    return "told" if described["warnings"] else "right"


def try_folder(random, folder):
    people = random.choice(
        [["ann", "bob", "cy"], ["p01", "p02", "p03"], ["chb01", "chb02", "chb03"]]
    )
    groups = random.choice(
        [[""], ["train", "test"], ["v1.5/edf/dev", "v1.5/edf/eval"], ["york", "ely"]]
    )
    layout = random.choice(
        [
            "{group}/{who}/{who}_{k}.edf",
            "{group}/{who}/day{k}/eeg.EDF",
            "{group}/{who}/visit {k}/{who}.rec",
            "sub-{who}/ses-{k}/eeg/sub-{who}_ses-{k}_eeg.edf",
        ]
    )
    truth = {}
    for index, who in enumerate(people):
        for k in range(random.randint(1, 3)):
            name = layout.format(group=groups[index % len(groups)], who=who, k=k).lstrip("/")
            write_night(folder / name, 4)
            truth[name] = f"sub-{who}" if name.startswith("sub-") else who
    odd = random.sample(["README.txt", "._a.edf", "notes.pdf", "Thumbs.db", "a.json"], 3)
    odd += random.choices(["old.trc", "old.e"], k=random.random() < 0.2)
    for name in odd:
        (folder / random.choice(list(truth))).with_name(name).write_bytes(bytes(64))

    def found(level=None):
        study = find_recordings(folder, level)
        return dict(zip(study["name"], study["patient"], strict=True))

    with collect_warnings() as said:
        verdict = _verdict(found(), truth, said)
        assert verdict != "asked" or (
            "patients=2" in " ".join(map(str, said)) and found(2) == truth
        ), truth
    assert inspect_study(folder)["accounts"]["files"]["total"] == len(truth) + len(odd)
    assert all(name in " ".join(map(str, said)) for name in odd if name.startswith("old")), truth
    return verdict
