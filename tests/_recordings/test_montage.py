import mne
import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

from sktqwt._recordings import choose_montage, standard_positions

TEN_TWENTY = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 Fz Cz Pz"
OTHERS = "F9 T9 P9 AF3 AF4 FC5 FC6 CP1 CP2 POz Oz TP9 TP10 FT10 A1 A2 T1 FFC1h"
LAYOUTS = st.lists(st.sampled_from(f"{TEN_TWENTY} {OTHERS}".split()), min_size=4, unique=True)


def montage_of(names, **options):
    names = names.split() if isinstance(names, str) else names
    return choose_montage(mne.create_info(names, 256, "eeg"), **options)


@given(LAYOUTS)
def test_every_electrode_is_paired_whatever_the_order_and_the_reference(names):
    montage = montage_of(names)
    assert sorted(montage.picks) == list(range(len(names)))
    assert_allclose(montage.derive(np.ones((len(names), 1))), 0)
    assert montage_of(names[::-1]).names == montage.names
    assert len({frozenset(name.split("-")) for name in montage.names}) == len(montage.names)


@given(LAYOUTS, st.data())
def test_no_field_outside_the_chains_cancels_in_every_pair(names, data):
    montage, chained = montage_of(names), montage_of(names, every_electrode=False)
    in_chains = {name for pair in chained.names if "-" in pair for name in pair.split("-")}
    if outside := [name for name in names if name.upper() not in in_chains][: len(names) - 1]:
        group = data.draw(st.sets(st.sampled_from(outside), min_size=1))
        assert montage.derive(np.array([[names[k] in group] for k in montage.picks], float)).any()


def test_the_ten_twenty_system_keeps_its_chains_and_others_join_their_neighbours():
    chains = montage_of(TEN_TWENTY, every_electrode=False).names
    assert montage_of(TEN_TWENTY).names == chains
    wider = montage_of(f"{TEN_TWENTY} {OTHERS}").names
    assert wider[:18] == chains
    for pair in wider[18:]:
        first, second = (standard_positions()[name] for name in pair.split("-"))
        assert np.linalg.norm(first - second) < 0.07, pair


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("C3 C4", "C3 C4"),
        ("c0 c1 c2 c3 c4", "C0 C1 C2 C3 C4"),
        ("F3-A2 C3-A2 O1-A2 F4-A1", "C3-A2 F3-A2 F4-A1 O1-A2"),
        ("F7-T7 T7-P7 F8-T8 T8-P8 P7-T7 T7-FT9", "F7-T7 T7-P7 F8-T8 T8-P8 T7-FT9"),
    ],
)
def test_what_cannot_be_paired_stays_as_it_was_recorded(names, expected):
    assert montage_of(names).names == expected.split()


def test_a_net_is_paired_by_its_own_positions_if_it_has_them():
    net = mne.channels.make_standard_montage("GSN-HydroCel-32")
    info = mne.create_info(net.ch_names, 256, "eeg")
    assert not any("-" in name for name in choose_montage(info).names)
    montage = choose_montage(info.set_montage(net))
    assert all("-" in name for name in montage.names)
    assert len(montage.picks) == len(net.ch_names)
