"""A filter, an artefact or another set of electrodes makes no seizure, and hides none.

This is the quick part of the benchmark's battery. The headset's people were never trained on.
"""

import mne
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks import changes, corpus, layouts
from sktqwt import SeizureDetector
from sktqwt.datasets import make_raw
from sktqwt.io import read_raw

pytestmark = pytest.mark.filterwarnings("ignore::sktqwt.exceptions.ScopeWarning")
SHIPPED = SeizureDetector.pretrained().set_params(verbose=False)
# The alarms of the shipped detector where it misses its target; see the model card.
SHORTFALLS = {"None": 2, "Slowed to 0.6": 2, "Slowed to 0.5": 2}


def check_alarms(name, count, target):
    """A known shortfall is reported as an expected failure, and must not grow."""
    if target < count <= SHORTFALLS.get(name, target):
        pytest.xfail(f"{count} alarms, where the target is {target}")
    assert count <= target


@pytest.fixture(scope="module")
def headset(data_path):
    return [each.raw for each in corpus.load_headset(data_path)]


@pytest.fixture(scope="module")
def minutes(headset):
    return [changes.with_data(raw, raw.get_data()).crop(0, 59) for raw in headset]


@pytest.fixture(scope="module")
def temporal_seizure(data_path):
    """It was trained on, so finding it shows only that the detector has not gone blind."""
    return read_raw(sorted((data_path / "siena").glob("PN00*ictal*"))[0])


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


def test_the_headset_raises_at_most_one_alarm(headset):
    check_alarms("None", sum(len(SHIPPED.predict(raw)) for raw in headset), 1)


@pytest.mark.parametrize("name", [*changes.FILTERS, *changes.ARTEFACTS])
def test_a_change_makes_no_seizure_and_hides_none(minutes, temporal_seizure, rng, name):
    change, share = changes.EVERY[name], 0.02 if name in changes.FILTERS else 0.1
    n_alarmed = sum(len(SHIPPED.predict(change(raw, rng))) > 0 for raw in minutes)
    assert SHIPPED.predict(change(temporal_seizure, rng))
    check_alarms(name, n_alarmed, round(share * len(minutes)))


@pytest.mark.parametrize(
    ("added", "centre"),
    [([], "P4"), (layouts.INFERIOR, "T9"), (layouts.TEN_TEN, "CP3"), (layouts.HEADSET, "FC6")],
)
def test_a_moved_seizure_is_found_and_placed(temporal_seizure, rng, added, centre):
    raw = layouts.with_electrodes(make_raw(60, [], sfreq=128), added, rng)
    traces = layouts.temporal_traces(temporal_seizure, 128)
    moved = layouts.with_seizure_at(raw, traces, centre, added or raw.ch_names)
    (channels,), (ictal,) = SHIPPED.predict(moved).ch_names, moved.annotations.ch_names
    # One of the three may be paired only with the other two, and cancel against them.
    assert len(set(channels) & set(ictal)) >= 2
    assert len(channels) <= 6


def test_the_same_seizure_on_one_electrode_is_a_bad_contact_unless_it_is_all_there_is(
    temporal_seizure,
):
    raw, trace = make_raw(60, [], sfreq=128), layouts.temporal_traces(temporal_seizure, 128)[0]
    data = raw.get_data()
    data[raw.ch_names.index("C4"), 1280 : 1280 + len(trace)] += 6e-5 * trace
    raw = mne.io.RawArray(data, raw.info)
    assert not SHIPPED.predict(raw)
    assert SHIPPED.predict(raw.copy().pick(["C3", "C4"]))
    assert SHIPPED.predict(raw.pick(["C4"]))
