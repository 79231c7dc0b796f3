import json

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose
from scipy import signal, stats
from sklearn.metrics import roc_auc_score

from sktqwt import SeizureDetector
from sktqwt.clinical import (
    find_interictal_events,
    locate_seizures,
    rank_contacts,
    rank_study,
    score_contacts,
)
from sktqwt.datasets import make_implant, make_raw
from sktqwt.exceptions import LabelWarning, ReadingWarning
from sktqwt.io import read_raw
from sktqwt.viz import make_review_page
from tests.builders import with_rhythm, write_implant

FOCUS = {"LH1", "LH2"}
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def implant(**settings):
    return make_implant(40, [(25, 12)], sfreq=512, **settings)


def changed(raw, data):
    return mne.io.RawArray(data, raw.info).set_annotations(raw.annotations)


def test_the_rates_and_delays_are_those_that_were_simulated():
    table = rank_contacts(implant())
    assert set(table.index[:2]) == FOCUS
    assert_allclose(table["spike_rate"].iloc[:2], 20, rtol=0.15)
    assert_allclose(table["ripple_rate"].iloc[:2], 10, rtol=0.3)
    assert not table["spike_rate"].iloc[2:].any()
    assert table["fast_ripple_rate"].isna().all()
    assert_allclose(table["minutes"], (40 - 12 - 1) / 60, atol=0.01)
    assert_allclose(table["onset_delay"][["LH1", "LH2", "LH3", "LH4"]], [0, 0, 3, 6], atol=0.5)
    assert table["onset_delay"].filter(like="RH").isna().all()


def test_a_second_of_seizure_is_enough_and_none_before_it_is_not():
    raw = implant()
    table = rank_contacts(raw.copy().crop(24, 26))
    assert set(table["onset_score"].nlargest(2).index) == FOCUS
    with pytest.raises(ValueError, match="needs a second of signal before it"):
        rank_contacts(raw.copy().crop(25, 36))
    with pytest.warns(ReadingWarning, match="seizure at 0 s"):
        assert locate_seizures(raw.copy().crop(25))["side"].tolist() == ["unclear"]


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from([50, 60]), st.floats(-3, 3), st.permutations(range(18)))
def test_hum_a_reference_a_gain_and_the_order_are_harmless(seed, hz, log_gain, order):
    raw, rng = implant(random_state=seed), np.random.default_rng(seed)
    hum = 1e-4 * rng.normal(size=(18, 1)) * np.sin(2 * np.pi * hz * raw.times)
    other = changed(raw, 10**log_gain * (raw.get_data() + hum - 3 * raw.get_data()[0, ::-1]))
    before, after = rank_contacts(raw), rank_contacts(other.pick(order))
    assert set(after.index[:2]) == FOCUS
    # Joining two frames later costs a contact a sixth of its onset score.
    assert_allclose(after["score"][before.index], before["score"], rtol=1 / 6, atol=0.03)


def test_contacts_with_pops_or_hum_are_no_focus_and_bad_ones_are_named(rng):
    raw = implant()
    data, pops = raw.get_data(), 2e-3 * (rng.random(raw.n_times) < 1 / 512)
    data[8] += signal.lfilter([1], [1, -0.98], pops)
    data[9] += 1e-3 * np.sin(2 * np.pi * 50 * raw.times) * (1 + 0.5 * np.sin(raw.times / 2))
    data[10], data[11] = 0, np.nan
    data[12] += 1e-2 * signal.square(raw.times)
    data[13, 3000:3010] = np.nan
    raw = changed(raw, data)
    raw.info["bads"] = ["RH6"]
    with pytest.warns(ReadingWarning, match="LT5, LT6, RH1 could not be ranked"):
        table = rank_contacts(raw)
    assert set(table.index[:3]) == {*FOCUS, "LH3"}
    assert table["score"][["LT3", "LT4", "RH2"]].max() < 0.15
    assert sorted([*table.index, *table.attrs["left_out"]]) == sorted(raw.ch_names)
    assert table.attrs["left_out"]["RH6"] == "marked bad"


@pytest.mark.parametrize(
    "names",
    [
        [*(f"LAM{k}" for k in range(1, 7)), *(f"LPC{k}" for k in range(1, 14, 2))],
        [f"{shaft}{k}-{shaft}{k + 1}" for shaft in ("LAT", "LCM") for k in (1, 2, 3)],
        [f"G{k}" for k in range(1, 21)],
        ["A1", "A2"],
    ],
    ids=["odd contacts", "bipolar", "grid", "two"],
)
def test_every_layout_is_ranked_whole(names, tmp_path):
    file = write_implant(tmp_path, "01", make_implant(20, ch_names=names, focus=names[-1]))
    table = rank_contacts(file)
    assert (table.index[0], sorted(table.index)) == (names[-1], sorted(names))


def test_half_of_the_contacts_may_spike_together():
    names = [f"{shaft}{k}" for shaft in "AB" for k in range(1, 5)]
    rates = rank_contacts(make_implant(20, ch_names=names, focus=names[4:]))["spike_rate"]
    assert (rates > 0)[names].tolist() == [False] * 4 + [True] * 4


def test_scalp_is_refused():
    with pytest.raises(ValueError, match="scalp EEG cannot be ranked"):
        rank_contacts(make_raw(20, []))


def test_events_land_on_their_samples_and_skip_bad_time():
    raw = make_implant(70).set_meas_date(0).crop(5)
    raw.annotations.append(raw.first_time + 30, 20, "BAD_")
    events = find_interictal_events(raw, n_jobs=2)
    table = rank_contacts(raw)
    spikes = raw.copy().set_annotations(events[events.description == "spike"]).annotations
    assert len(spikes) == round((table["spike_rate"] * table["minutes"]).sum()) > 20
    for spike in spikes:
        start = spike["onset"] - raw.first_time
        assert not 30 < start < 50
        assert (
            raw.get_data(spike["ch_names"], tmin=start, tmax=start + spike["duration"]).min()
            < -1e-4
        )


@pytest.mark.parametrize(
    ("shafts", "side"),
    [
        (("LH", "RH", "RA"), "left"),
        (("AHR", "AL", "HL"), "right"),
        (("B'", "B", "TP"), "left"),
        (("B", "B'", "TP"), "right"),
        (("LT", "G", "AD"), "unclear"),
        (("AL", "PL", "MT"), "unclear"),
        (("LH", "LT", "LT'"), "unclear"),
    ],
)
def test_names_give_the_side_only_if_they_follow_a_convention(shafts, side):
    names = [f"{shaft}{k}" for shaft in shafts for k in range(1, 5)]
    (row,) = locate_seizures(implant(ch_names=names, focus=names[0])).itertuples()
    assert (row.side, row.channels) == (side, (names[0],))


def test_positions_give_the_side_unless_they_are_impossible_or_the_names_differ(tmp_path):
    raw = implant(ch_names=[f"{shaft}{k}" for shaft in "AB" for k in range(1, 5)], focus="A1")
    places = {name: [0.03, k / 200, 0] for k, name in enumerate(raw.ch_names)}
    file = write_implant(tmp_path, "01", raw)
    table = 1000 * pd.DataFrame(places, list("xyz")).T.rename_axis("name")
    table.to_csv(file.with_name("sub-01_space-MNI305_electrodes.tsv"), sep="\t")

    def side(space, units):
        system = {"iEEGCoordinateSystem": space, "iEEGCoordinateUnits": units}
        file.with_name("sub-01_space-MNI305_coordsystem.json").write_text(json.dumps(system))
        return locate_seizures(file)["side"][0]

    assert (side("MNI305", "mm"), side("Other", "mm")) == ("right", "unclear")
    with pytest.warns(ReadingWarning, match="outside a head"):
        assert side("MNI305", "cm") == "unclear"
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    assert locate_seizures(raw)["side"][0] == "right"
    assert locate_seizures(raw.rename_channels("L{}".format))["side"][0] == "unclear"


def rhythm(raw, rows, onset, hz, volts):
    data = raw.get_data()
    data[rows] += volts * np.sin(2 * np.pi * hz * raw.times) * (raw.times >= onset)
    return changed(raw, data)


@pytest.mark.parametrize("other", ["huge spread", "hum", "pops", "saturation"])
@pytest.mark.parametrize(("hz", "volts"), [(7, 2e-4), (80, 3e-5)])
def test_what_happens_on_the_other_side_does_not_take_the_lead(other, hz, volts):
    raw = rhythm(make_implant(55, sfreq=512, focus="LT6"), [0, 1], 40, hz, volts)
    if other == "hum":
        raw = rhythm(raw, [14], 39, 50, 1e-3)
    elif other == "pops":
        data = raw.get_data()
        data[14] += 1e-3 * np.exp(-(raw.times % 0.7) / 0.1) * (raw.times > 39.2)
        raw = changed(raw, data)
    else:
        raw = rhythm(raw, [12, 13, 14], 43, 70, 5e-4)
    if other == "saturation":
        data = raw.get_data()
        data[:2, 42 * 512 :] = 1e-3
        raw = changed(raw, data)
    (row,) = locate_seizures(raw, [(40, 15)]).itertuples()
    assert (row.side, set(row.channels)) == ("left", FOCUS)


def test_a_given_seizure_is_no_baseline_and_a_hidden_onset_is_not_scored():
    raw = make_implant(100, [(40, 30), (76, 20)], sfreq=512)
    given = locate_seizures(raw.copy().set_annotations(None), [(40, 30), (76, 20)])
    assert given.equals(locate_seizures(raw))
    assert set(locate_seizures(raw, [(47, 20)])["channels"][0]) == FOCUS  # found 7 s late
    raw.annotations.append(0, 100, "BAD_", [["RH6"]])
    assert locate_seizures(raw)["side"].tolist() == ["left", "left"]
    raw.annotations.append(39, 8, "BAD_")
    with pytest.warns(ReadingWarning, match="at 40 s .* cannot be scored on any contact"):
        assert locate_seizures(raw)["side"].tolist() == ["unclear", "left"]


def test_gaps_do_not_let_a_spiking_reference_back_in():
    raw = make_implant(30, sfreq=512)
    data = raw.get_data() - raw.get_data()[0, ::-1]
    for row in range(18):
        data[row, 800 * row :][:300] = np.nan
    assert not rank_contacts(changed(raw, data))["spike_rate"].drop(list(FOCUS)).any()


def test_a_dash_before_the_number_does_not_keep_a_spiking_reference():
    names = [f"G-{number}" for number in range(1, 9)]
    raw = make_implant(30, sfreq=512, ch_names=names, focus=names[:2])
    data = raw.get_data() - raw.get_data()[0, ::-1]
    assert not rank_contacts(changed(raw, data))["spike_rate"].drop(names[:2]).any()


@pytest.mark.parametrize("form", ["G{}-G{}", "LA{}_LA{}", "LA{}-{}", "LA{1}-{0}", "EEG LA{}-LA{}"])
def test_derivations_keep_their_reference_and_take_both_contacts_labels(form, tmp_path):
    names = [form.format(k, k + 1) for k in (1, 2, 3)]
    file = write_implant(tmp_path, "a", make_implant(15, ch_names=names, focus=names[:2]))
    rows = (
        f"{form.split('{')[0].split()[-1]}{k + 1}\t{soz}\n"
        for k, soz in enumerate(["no", "yes", "no", "n/a"])
    )
    file.with_name("sub-a_electrodes.tsv").write_text("name\tsoz\n" + "".join(rows))
    table = rank_study(tmp_path).set_index("channel").loc[names]
    assert (table["spike_rate"] > 0).tolist() == [True, True, False]
    assert_allclose(table["soz"], [1, 1, np.nan])


def test_two_foci_are_on_both_sides_and_nothing_is_on_neither():
    assert locate_seizures(implant(focus=["LH1", "RH6"]))["side"][0] == "both"
    quiet = locate_seizures(make_implant(40, sfreq=512), [(25, 10)])
    assert quiet[["side", "channels"]].to_numpy().tolist() == [["unclear", ()]]


@pytest.mark.parametrize(
    ("focus", "side"), [(["T7"], "left"), (["F8", "T8"], "right"), (["T7", "T8"], "both")]
)
def test_a_scalp_seizure_keeps_its_side_in_any_montage(focus, side):
    raw = make_raw(60, [(20, 30)], focus=focus)
    (row,) = locate_seizures(raw).itertuples()
    assert (row.onset, row.duration, row.side, sorted(row.channels)) == (20, 30, side, focus)
    data = raw.get_data()
    assert locate_seizures(changed(raw, 50 * (data - data[2] + 1e-9 * data[9])))["side"][0] == side
    first, second = ["F7", "T7", "F8", "T8"], ["T7", "P7", "T8", "P8"]
    bipolar = mne.set_bipolar_reference(raw, first, second).pick(range(-4, 0))
    assert locate_seizures(bipolar)["side"][0] == side


def test_a_lost_electrode_or_a_lack_of_rhythm_makes_no_side():
    raw = make_raw(60, [(20, 30)], focus=["T7", "T8", "C3", "C4"])
    for value in (0, np.nan):
        data = raw.get_data()
        data[2] = value
        assert locate_seizures(changed(raw, data))["side"][0] == "both"
    assert locate_seizures(raw.copy().drop_channels("T7"))["side"][0] == "both"
    assert locate_seizures(raw, [(0, 18)])["side"][0] == "unclear"
    raw.annotations.append(15, 40, "BAD_")
    assert locate_seizures(raw)["side"][0] == "unclear"


def test_seizures_must_lie_in_the_recording():
    raw = make_raw(30, [])
    assert locate_seizures(raw).shape == (0, 4)
    with pytest.raises(ValueError, match="at 40 s lies outside"):
        locate_seizures(raw, [(40, 10)])
    with pytest.raises(ValueError, match=r"rows of \(onset, duration\)"):
        locate_seizures(raw, [10, 5])


def test_detected_events_name_the_located_channels_in_a_stream_too():
    gains = {"F8": 0.5, "T8": 1, "P8": 0.5}
    raw = with_rhythm(with_rhythm(make_raw(280, []), 70, 20, gains), 160, 45, gains)
    detector = SeizureDetector.pretrained()
    events, stream = detector.predict(raw), detector.stream(raw.info)
    located = locate_seizures(raw, events)
    assert located["side"].tolist() == ["right", "right"]
    assert list(events.ch_names) == located["channels"].tolist()
    assert make_review_page(raw, detector, events=events).count('"side": "right"') == 2
    for block in np.array_split(raw.get_data(), 170, axis=1):
        stream.push(block)
        assert sum(kept.shape[1] for kept in stream._blocks.values()) < 80 * 256
    stream.flush()
    assert list(stream.events.ch_names) == list(events.ch_names)


def test_a_study_pools_each_patient_and_is_scored_against_its_labels(tmp_path):
    soz = {name: "Yes" if name in FOCUS else "no" for name in implant().ch_names} | {"RH6": "n/a"}
    files = [
        write_implant(tmp_path, "a", make_implant(10, sfreq=512), "rest", soz=soz | {"RH5": "yes"}),
        write_implant(tmp_path, "a", implant(), "seizure", soz=soz),
    ]
    write_implant(tmp_path, "b", implant(focus=["LH1", "RH1"]), resected=soz)
    spelled = implant().rename_channels("EEG {}-Ref".format)
    write_implant(tmp_path, "b", spelled, "b", resected=dict.fromkeys(spelled.ch_names, "perhaps"))
    write_implant(tmp_path, "c", implant()).write_bytes(b"damaged")
    with pytest.warns((ReadingWarning, LabelWarning)) as caught:
        table = rank_study(tmp_path)
    assert "'perhaps' is not understood" in str(caught[0].message)
    assert "sub-c_task-a_ieeg.edf is left out" in str(caught[1].message)
    assert "sub-a disagree on RH5" in str(caught[2].message)
    assert len(table) == 2 * 18
    own, alone = (
        table.set_index(["patient", "channel"]),
        [rank_contacts(f).loc["LH1"] for f in files],
    )
    pooled = np.average([row.spike_rate for row in alone], weights=[row.minutes for row in alone])
    assert own.loc[("sub-a", "LH1"), "spike_rate"] == pytest.approx(pooled)
    patients, pooled = score_contacts(table)
    assert patients[["label", "contacts", "in_zone"]].to_numpy().tolist() == [
        ["soz", 16, 2],
        ["resected", 17, 2],
    ]
    known = own.loc["sub-b"].dropna(subset="resected")
    assert patients["score"].tolist() == pytest.approx(
        [1, roc_auc_score(known["resected"], known["score"])]
    )
    assert pooled.loc["score", "patients"] == 2


def test_the_interval_is_students_over_patients(rng):
    table = pd.DataFrame(
        {"patient": np.repeat(list("abcdefg"), 30), "soz": np.arange(210) % 3 == 0}
    )
    table["score"] = rng.normal(table["soz"])
    table.loc[table["patient"] == "g", "soz"] = False
    with pytest.warns(LabelWarning, match="g has no AUC"):
        patients, pooled = score_contacts(table, confidence=0.9)
    table = table[table["patient"] != "g"]
    expected = stats.ttest_1samp(patients["score"].dropna(), 0).confidence_interval(0.9)
    assert pooled.loc["score", ["low", "high", "patients"]].tolist() == pytest.approx(
        [*expected, 6]
    )
    assert (
        score_contacts(table.assign(patient=table["patient"] + ".edf")).pooled["low"].isna().all()
    )
    with pytest.raises(ValueError, match="no column soz"):
        score_contacts(table.drop(columns="soz"))


def test_the_real_zones_rank_first_and_a_real_loose_contact_is_left_out(data_path):
    folder = data_path / "intracranial" / "labelled"
    with pytest.warns(ReadingWarning, match="G25 could not be ranked"):
        patients = score_contacts(rank_study(folder)).patients
    assert patients.loc["sub-nih1", "onset_score"] >= 0.9
    assert patients.loc["sub-zurich1", "score"] >= 0.9


def test_sienas_seizures_get_their_side_also_when_mirrored(data_path):
    sides = pd.read_csv(data_path / "siena" / "sides.csv", index_col="patient")["side"]
    mirror = str.maketrans("12345678", "21436587")
    other, counts = {"left": "right", "right": "left"}, []
    for file in sorted((data_path / "siena").glob("*_ictal.edf")):
        side = locate_seizures(raw := read_raw(file))["side"][0]
        assert locate_seizures(raw.copy().load_data().set_eeg_reference(["T4"]))["side"][0] == side
        raw.rename_channels(lambda name: name.translate(mirror))
        assert locate_seizures(raw)["side"][0] == other.get(side, side)
        counts.append((side == sides[file.name[:4]], side == other[sides[file.name[:4]]]))
    right, wrong = np.sum(counts, axis=0)
    assert right >= 18
    assert wrong <= 1
