"""Spikes and oscillations, against events that were put at known times."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from sktqwt import HFORate, SpikeRate
from sktqwt.exceptions import SettingError
from sktqwt.io import read_raw
from sktqwt.measures import find_hfos, find_spikes, hfo_rate, spike_rate
from sktqwt.measures._events._envelopes import SPIKE_BAND, Spectra, varying_cells
from sktqwt.wavelets import tqwt_bands

# Blocks meet at 23.33 and 46.67 s, so two of these are in both.
SECONDS, TIMES = 70, np.array([2.0, 11.3, 23.3, 35.0, 46.7, 68.5])


def background(sfreq, seed=0):
    noise = np.fft.rfft(np.random.default_rng(seed).normal(size=SECONDS * sfreq))
    x = np.fft.irfft(noise / (2 + np.arange(len(noise)) / SECONDS) ** 0.8)
    return x / x.std()


def with_events(sfreq, shape):
    t = np.arange(SECONDS * sfreq) / sfreq
    return background(sfreq) + sum(shape(t - time) for time in TIMES)


def spike(t):
    return 3 * np.exp(-(((t - 0.15) / 0.08) ** 2)) - 10 * np.exp(-((t / 0.012) ** 2))


def ripple(t, hz=140):
    return 1.5 * np.exp(-((t * hz / 3) ** 2)) * np.sin(2 * np.pi * hz * t)


ARTEFACTS = {
    "step": lambda t: 30.0 * (t >= 0),
    "pop": lambda t: 30 * (t >= 0) * np.exp(-abs(t) / 0.1),
    "rounded pop": lambda t: 30 * (1 + np.tanh(t / 0.004)) * np.exp(-np.maximum(t, 0) / 0.1),
    "brief pop": lambda t: 100 * (t >= 0) * np.exp(-abs(t) / 0.01),
    "one sample": lambda t: 200.0 * (abs(t) == abs(t).min()),
    "spindle": lambda t: 3 * np.exp(-((t / 0.4) ** 2)) * np.sin(2 * np.pi * 14 * t),
    "burst of hum": lambda t: 5 * np.exp(-((t / 0.5) ** 2)) * np.sin(2 * np.pi * 150 * t),
}


def test_an_envelope_is_that_of_the_tqwt_bands():
    x = signal.sosfiltfilt(signal.butter(12, 42, fs=200, output="sos"), background(200))[None]
    spectra = Spectra(x, 200, varying_cells(x, 200))
    found = spectra.envelope(SPIKE_BAND, 200)[0, 200:][: x.size]
    expected = abs(signal.hilbert(tqwt_bands(x[0], 1, 3, 3)[1:3].sum(axis=0)))
    assert_allclose(found[200:-200], expected[200:-200], atol=0.03 * expected.mean())


@pytest.mark.parametrize("sfreq", [128, 200, 512, 2000])
def test_each_spike_is_found_once(sfreq):
    x = np.array([background(sfreq), with_events(sfreq, spike)])
    events = find_spikes(x, sfreq)
    assert (events["signal"] == 1).all()
    assert_allclose(events["time"], TIMES, atol=0.02)
    assert_allclose(spike_rate(x, sfreq), [0, len(TIMES) * 60 / SECONDS])
    assert spike_rate(x, sfreq, weighted=True)[1] > len(TIMES) * 60 / SECONDS


@pytest.mark.parametrize(("sfreq", "hz"), [(512, 100), (1000, 140), (2000, 220), (2048, 350)])
@pytest.mark.parametrize("spikes", [0, 1])
def test_each_oscillation_is_found_once_even_on_a_spike(sfreq, hz, spikes):
    x = with_events(sfreq, lambda t: ripple(t, hz) + spikes * spike(t))
    events = find_hfos(x, sfreq)
    assert_allclose(events["time"], TIMES, atol=0.02)
    assert_allclose(events["frequency"], hz, rtol=0.2)
    expected = [hz < 250, hz > 250][: 1 + (sfreq > 1250)]
    assert_allclose(hfo_rate(x, sfreq) * SECONDS / 60, len(TIMES) * np.array(expected))
    assert len(find_spikes(x, sfreq)) == spikes * len(TIMES)


def test_a_large_ripple_does_not_make_its_spike_a_pop():
    x = with_events(1000, lambda t: spike(t) + 4 * ripple(t))
    assert_allclose(find_spikes(x, 1000)["time"], TIMES, atol=0.02)


def test_a_filtered_spike_rings_but_is_no_ripple():
    x = with_events(2000, lambda t: 20 * np.exp(-abs(t) / 0.006))
    ringing = signal.sosfiltfilt(signal.butter(4, (80, 250), "band", fs=2000, output="sos"), x)
    assert abs(ringing).max() > 10 * ringing.std()
    assert not len(find_hfos(x, 2000))


@pytest.mark.parametrize("sfreq", [256, 512, 2000])
@pytest.mark.parametrize("name", ARTEFACTS)
def test_an_artefact_is_no_event(name, sfreq):
    x = with_events(sfreq, ARTEFACTS[name])
    assert not len(find_spikes(x, sfreq))
    assert sfreq < 500 or not len(find_hfos(x, sfreq))


@pytest.mark.parametrize("hz", [49.97, 60.02])
def test_hum_gain_and_offset_change_no_event(hz):
    x, t = with_events(1000, lambda t: spike(t) + ripple(t)), np.arange(SECONDS * 1000) / 1000
    hum = sum(20 / k * np.sin(2 * np.pi * k * hz * t + k) for k in (1, 2, 3))
    for find in (find_spikes, find_hfos):
        before, after = find(x, 1000), find(1e-9 * (x + hum + 1e5), 1000)
        assert_allclose(after["time"], TIMES, atol=0.02)
        assert_allclose(after["height"], before["height"], rtol=0.1)


def test_flat_time_counts_for_no_rate_and_a_loose_contact_has_none():
    x = np.tile(with_events(200, spike), (3, 1))
    x[0, 25 * 200 : 45 * 200] = 50
    x[1] += 500 * signal.square(np.arange(x.shape[1]) / 200)
    x[2] = 1
    assert_allclose(spike_rate(x, 200), [5 * 60 / 49, np.nan, np.nan], rtol=0.03)


def test_a_rate_that_is_too_low_or_unknown_is_refused():
    X = background(200)[None]
    with pytest.raises(SettingError, match="at least 500 Hz, and this is 200 Hz"):
        HFORate(sfreq=200).fit(X)
    with pytest.raises(SettingError, match="needs the sampling rate"):
        SpikeRate().fit(X)


def test_normal_cortex_seldom_spikes_and_focal_pairs_mostly_do(data_path, bern):
    for state in ("awake", "sleep"):
        files = (data_path / "intracranial" / "normal").rglob(f"*{state}_ieeg.edf")
        rates = np.concatenate([spike_rate(read_raw(file).get_data(), 200) for file in files])
        assert (rates >= 4).mean() < 0.03
    assert spike_rate(bern.data[bern.target == "focal"], bern.sfreq).any(axis=1).mean() > 0.5
