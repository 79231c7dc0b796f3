"""The detector says when a recording is outside what it knows, and only then."""

import re
import warnings

import mne
import numpy as np
import pytest

from sktqwt import SeizureDetector
from sktqwt.cli import main
from sktqwt.datasets import make_raw
from sktqwt.exceptions import ScopeWarning
from sktqwt.io import load_model, read_raw, save_model
from tests.stored.test_release import RELEASES


@pytest.fixture
def shipped():
    return SeizureDetector.pretrained().set_params(verbose=False)


def scope_warnings(call, *arguments):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(*arguments)
    return [str(each.message) for each in caught if each.category is ScopeWarning]


def bare(data, raw, sfreq=None):
    """With a header that says nothing of what was done to it."""
    return mne.io.RawArray(data, mne.create_info(raw.ch_names, sfreq or raw.info["sfreq"], "eeg"))


def filtered(low, high):
    return lambda raw: bare(raw.filter(low, high).get_data(), raw)


def with_mains(hz, said_rate):
    def change(raw):
        hum = np.outer(np.linspace(0, 2e-4, 19), np.sin(2 * np.pi * hz * raw.times))
        return bare(raw.get_data() + hum, raw, said_rate)

    return change


def with_dead(count):
    return lambda raw: bare(raw.get_data() * (np.arange(19) >= count)[:, None], raw)


def partly_saturated(raw):
    offsets = np.where(np.arange(19) < 5, 1e-3, 0)[:, None] * np.sin(raw.times / 4)
    return bare((raw.get_data() + offsets).clip(-2e-4, 2e-4), raw)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (filtered(8, 13), r"no signal below [67]\S* Hz, as after a filter"),
        (filtered(8, 13), r"band from 4 to 13\.5 Hz"),
        (filtered(13, 30), r"no signal below 1[01] Hz"),
        (filtered(None, 8), r"no signal above (9|10)\S* Hz"),
        (lambda raw: bare(raw.resample(20).resample(256).get_data(), raw), "lower sampling rate"),
        (with_mains(50, 128), "hum at 25 Hz.*were 256 Hz and not 128"),
        (with_mains(60, 200), "256 Hz.* and not 200"),
        (with_dead(8), "most of FP1-F7.*flat, stuck or missing"),
        (partly_saturated, "scored only in part.*flat, stuck or missing"),
    ],
)
def test_it_warns_once_and_names_the_cause(shipped, change, cause):
    raw = change(make_raw(100, [(60, 20)]))
    (offline,) = scope_warnings(shipped.predict, raw)
    assert re.search(cause, offline)

    def stream():
        live = shipped.stream(raw.info)
        for block in np.array_split(raw.get_data(), 23, axis=1):
            live.push(block)
        live.flush()

    (live,) = scope_warnings(stream)
    assert re.search(cause, live)


@pytest.mark.parametrize(
    "change",
    [
        filtered(1, 40),
        filtered(4, 30),
        with_mains(50, 256),
        with_mains(60, 250),
        with_mains(100, 256),
        with_dead(1),
        lambda raw: bare(raw.get_data().clip(-2e-5, 2e-5), raw),
        lambda raw: raw.pick(["Cz"]),
        lambda raw: raw.set_annotations(mne.Annotations(0, 90, "BAD_")),
    ],
)
def test_ordinary_recordings_get_no_warning(shipped, change):
    assert not scope_warnings(shipped.predict, change(make_raw(100, [(60, 20)])))


@pytest.mark.parametrize("second", range(1, 60, 3))
def test_one_brief_fault_gets_no_warning_wherever_it_is(shipped, second):
    raw = make_raw(60, [], sfreq=128)
    data = raw.get_data()
    data[:, 128 * second : 128 * second + 64] = 0
    assert not scope_warnings(shipped.predict, bare(data, raw))


@pytest.mark.parametrize("seconds", [10, 32])
def test_a_dead_stream_says_so(shipped, seconds):
    live = shipped.stream(make_raw(8, []).info)
    (said,) = scope_warnings(lambda: (live.push(np.zeros((19, 256 * seconds))), live.flush()))
    assert "100% of its signal is flat" in said


def test_a_header_alone_is_not_believed(shipped):
    raw = make_raw(60, [])
    info = raw.copy().filter(8, 13).info
    assert not scope_warnings(shipped.predict, mne.io.RawArray(raw.get_data(), info))


def test_real_recordings_get_no_warning(shipped, data_path):
    files = [
        *sorted(data_path.glob("siena/*.edf"))[::5],
        *sorted(data_path.glob("scalp/**/*.edf"))[::25],
    ]
    assert len(files) > 20
    assert not [text for file in files for text in scope_warnings(shipped.predict, read_raw(file))]


def test_the_scope_is_that_of_the_detector(tmp_path):
    assert scope_warnings(
        load_model(RELEASES[0] / "shipped.sktqwt").predict, make_raw(60, []).filter(4, 30)
    )
    narrow = make_raw(60, [(20, 20)], ch_names=["Cz"]).filter(8, 13)
    save_model(SeizureDetector(verbose=False).fit(narrow), tmp_path / "own")
    own = load_model(tmp_path / "own")
    assert not scope_warnings(own.predict, narrow)
    assert scope_warnings(own.predict, make_raw(60, []).filter(15, 30))


def test_windows_outside_the_scope_are_not_called_unusable(tmp_path, capsys):
    raw, file = make_raw(200, [(100, 40)]), tmp_path / "depth_raw.fif"
    raw.rename_channels({name: f"LH{k}" for k, name in enumerate(raw.ch_names, 1)}).save(file)
    with warnings.catch_warnings(action="always"):
        assert main(["detect", str(file), "-o", str(tmp_path / "out.tsv")]) == 0
    said = capsys.readouterr()
    assert "unusable" not in said.out
    assert "are scored, but no time counts as background" in said.err
    assert "bckg" not in (tmp_path / "out.tsv").read_text(encoding="utf-8")


def test_the_terminal_and_the_page_say_so_once(tmp_path, capsys):
    file, page = tmp_path / "alpha_raw.fif", tmp_path / "review.html"
    make_raw(60, []).filter(8, 13).save(file)
    with warnings.catch_warnings(action="always"):
        assert (
            main(["detect", str(file), "-o", str(tmp_path / "out.tsv"), "--report", str(page)]) == 0
        )
    for text in (capsys.readouterr().err, page.read_text(encoding="utf-8")):
        assert text.count("outside what the detector knows") == 1
