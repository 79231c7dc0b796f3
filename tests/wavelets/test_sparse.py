import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import fft

from benchmarks.sparse_references import (
    add_noise,
    dwt_denoise,
    kept_power,
    rhythms_and_spikes,
    salsa,
    snr,
)
from sktqwt.datasets import load_study
from sktqwt.wavelets import itqwt, resonance_bands, tqwt, tqwt_denoise, tqwt_wavelet_norms


@pytest.mark.parametrize(("n_times", "q"), [(256, 1), (301, 3)])
def test_norms_are_those_of_the_wavelets(n_times, q):
    sizes = [len(band) for band in tqwt(np.zeros(n_times), q)]
    impulses = [
        np.outer(np.arange(len(sizes)) == k, np.eye(n)[n // 2]) for k, n in enumerate(sizes)
    ]
    expected = np.linalg.norm(itqwt(impulses, q, 3, n_times), axis=1)
    assert_allclose(tqwt_wavelet_norms(n_times, q), expected)


def test_the_split_is_salsa_over_the_plain_transforms(rng):
    x = 40 * rng.normal(size=301).cumsum() + 7
    bands = resonance_bands(x, n_iter=20)
    assert_allclose(bands[:2], salsa(x, n_iter=20), atol=1e-3 * x.std())
    assert_allclose(bands.sum(axis=0), x)
    assert_allclose(resonance_bands(1e-6 * x, n_iter=20), 1e-6 * bands, atol=1e-10 * x.std())


def test_a_rhythm_and_spikes_come_apart():
    parts = rhythms_and_spikes(12, 1024, seed=1)
    bands = resonance_bands(sum(parts))
    for index, part in enumerate(parts):
        pairs = zip(bands[:, index], part, strict=True)
        assert np.median([np.corrcoef(*pair)[0, 1] for pair in pairs]) > 0.98


def test_the_threshold_follows_from_the_noise(rng):
    noise = rng.normal(size=4096)
    assert tqwt_denoise(noise, threshold="universal").std() < 0.1
    assert_allclose(tqwt_denoise(noise, noise=0.0), noise, atol=1e-12)
    told, estimated = (tqwt_denoise(3 * noise, threshold=1, noise=level) for level in (3, None))
    assert_allclose(estimated, told, atol=0.3)
    hard = tqwt_denoise(3 * noise, threshold=1, shrinkage="hard")
    assert told.std() < hard.std() < 3


def test_it_gains_more_than_the_dwt_on_real_eeg(bonn):
    clean = bonn.data[::25, 0, :4096]
    noisy = add_noise(clean, 5)
    ours, theirs = (
        snr(clean, denoise(noisy)).mean() - 5 for denoise in (tqwt_denoise, dwt_denoise)
    )
    assert ours > theirs > 3


@pytest.mark.parametrize("source", ["chbmit", "mumtaz", "children"])
def test_clean_eeg_keeps_its_fast_bands(data_path, source):
    clean = load_study(data_path / "scalp" / source, 8, max_per_class=1)[0].get_data()[:, ::6]
    denoised = tqwt_denoise(clean)
    assert kept_power(clean, denoised, 128, 13, 30).mean() > 0.95
    assert kept_power(clean, denoised, 128, 30, 45).mean() > 0.9


def test_it_gains_six_decibels_in_as_much_noise_as_signal(bonn, data_path):
    scalp = load_study(data_path / "scalp" / "chbmit", 8, max_per_class=1)[0].get_data()[:, ::6]
    for clean in (bonn.data[::25, 0, :4096], scalp):
        assert snr(clean, tqwt_denoise(add_noise(clean, 0))).mean() > 6


def test_only_a_flat_floor_is_noise(rng):
    falling = fft.idct(rng.normal(size=(20, 2048)) * 2000 / np.arange(1, 2049), norm="ortho")
    assert_allclose(tqwt_denoise(falling), falling, atol=1e-9)
    noisy = falling + 5 * rng.normal(size=falling.shape)
    assert_allclose(
        snr(falling, tqwt_denoise(noisy)), snr(falling, tqwt_denoise(noisy, noise=5)), atol=1
    )
