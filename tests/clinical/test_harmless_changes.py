"""A filter, an artefact or another set of electrodes makes no seizure, and hides none.

This is the quick part of the benchmark's battery. The headset's people were never trained on.
"""

import mne
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.signal import resample

from benchmarks import changes, corpus, layouts
from sktqwt import SeizureDetector
from sktqwt.clinical import score_events
from sktqwt.datasets import make_raw
from tests.builders import bonn

pytestmark = pytest.mark.filterwarnings("ignore::sktqwt.exceptions.ScopeWarning")
SHIPPED = SeizureDetector.pretrained().set_params(verbose=False)
# The design's limits: alarms on the whole headset, and shares of its first minutes.
MOST_ALARMS, MOST_ALARMED = (
    1,
    dict.fromkeys(changes.FILTERS, 0.02) | dict.fromkeys(changes.ARTEFACTS, 0.1),
)


@pytest.fixture(scope="module")
def headset(data_path):
    return [each.raw for each in corpus.load_headset(data_path)]


@pytest.fixture(scope="module")
def minutes(headset):
    return [changes.with_data(raw, raw.get_data()).crop(0, 59) for raw in headset]


@pytest.fixture(scope="module")
def seizures(data_path):
    """Real ones that were not trained on, each as three traces a few samples apart, at 128 Hz."""
    signals = (
        resample(x - x.mean(), round(len(x) * 128 / 173.61)) for x in bonn(data_path, "S", 8)
    )
    return [
        np.array([np.roll(x, 3 * k) * 0.8**k for k in range(3)]) / np.median(np.abs(x))
        for x in signals
    ]


@pytest.fixture(scope="module")
def with_seizures(seizures):
    """The recordings in which they are found before any change."""
    quiet = make_raw(45, [], sfreq=128)
    raws = [
        layouts.with_seizure_at(quiet, 2 * each, "T7", layouts.TEMPORAL[0]) for each in seizures
    ]
    return [raw for raw in raws if has_event(raw)]


def has_event(raw):
    """A recording that is saturated throughout has none, though `predict` refuses it."""
    return SHIPPED.score_windows(raw)["probability"].max() >= SHIPPED.threshold


@settings(max_examples=20)
@given(
    st.lists(st.sampled_from(layouts.INFERIOR + layouts.TEN_TEN), max_size=12, unique=True),
    st.sampled_from([None, 0.5, 1, 2]),
    st.sampled_from([None, 20, 45]),
    st.sampled_from(["average", ["Cz"], ["T7", "T8"]]),
    st.sampled_from([-1e3, 1, 1e-2]),
)
def test_harmless_changes_leave_one_seizure_where_it_is(added, low, high, reference, gain):
    raw = make_raw(80, [(35, 20)], sfreq=128).set_eeg_reference(reference)
    raw = layouts.with_electrodes(raw, added, np.random.default_rng(0)).filter(low, high)
    events = SHIPPED.predict(changes.with_data(raw, gain * raw.get_data()))
    assert list(events.onset) == [pytest.approx(35, abs=5)]


def test_the_headset_raises_few_alarms(headset):
    assert sum(len(SHIPPED.predict(raw)) for raw in headset) <= MOST_ALARMS


@pytest.mark.parametrize("name", MOST_ALARMED)
def test_a_change_makes_no_seizure(minutes, rng, name):
    n_alarmed = sum(has_event(changes.EVERY[name](raw, rng)) for raw in minutes)
    assert n_alarmed <= round(MOST_ALARMED[name] * len(minutes))


@pytest.mark.parametrize("name", MOST_ALARMED)
def test_a_change_hides_few_seizures_or_leaves_no_background(with_seizures, rng, name):
    raws = [changes.EVERY[name](raw, rng) for raw in with_seizures]
    scores = [score_events(raw, SHIPPED.predict(raw), raw) for raw in raws]
    assert len(raws) >= 6
    assert sum(not each["detected"] and each["hours"] > 0 for each in scores) <= 1


@pytest.mark.parametrize("name", changes.EVOLVING)
def test_a_seizure_in_the_field_of_an_artefact_is_found(minutes, rng, name):
    raws = [changes.EVOLVING[name](raw, rng) for raw in minutes[::2]]
    assert np.mean(list(map(has_event, raws))) >= 0.8


def test_a_seizure_that_clips_the_amplifier_is_found(rng):
    raw = make_raw(60, [(20, 20)], sfreq=128)
    clipped = changes.clipped(150)(raw.apply_function(lambda x: 8 * x), rng)
    assert np.mean(np.abs(clipped.get_data(tmin=22, tmax=38)) >= 149e-6) > 0.3
    assert list(SHIPPED.predict(clipped).onset) == [pytest.approx(20, abs=5)]


@pytest.mark.parametrize(
    ("added", "centre"),
    [([], "P4"), (layouts.INFERIOR, "T9"), (layouts.TEN_TEN, "CP3"), (layouts.HEADSET, "FC6")],
)
def test_a_moved_seizure_is_found_and_placed(seizures, rng, added, centre):
    raw = layouts.with_electrodes(make_raw(60, [], sfreq=128), added, rng)
    moved = layouts.with_seizure_at(raw, seizures[0], centre, added or raw.ch_names)
    (channels,), (ictal,) = SHIPPED.predict(moved).ch_names, moved.annotations.ch_names
    # One of the three may be paired only with the other two, and cancel against them.
    assert len(set(channels) & set(ictal)) >= 2
    assert len(channels) <= 6


def test_the_same_seizure_on_one_electrode_is_a_bad_contact_unless_it_is_all_there_is(seizures):
    raw, trace = make_raw(60, [], sfreq=128), seizures[0][0]
    data = raw.get_data()
    data[raw.ch_names.index("C4"), 1280 : 1280 + len(trace)] += 6e-5 * trace
    raw = mne.io.RawArray(data, raw.info)
    assert not SHIPPED.predict(raw)
    assert SHIPPED.predict(raw.copy().pick(["C3", "C4"]))
    assert SHIPPED.predict(raw.pick(["C4"]))
