"""Many measures of each channel from one FFT, for TQWTClassifier.

Amplitudes come straight from the spectrum, and envelopes at each band's own low rate, so that no
narrow band is rebuilt at full length. Saved classifiers depend on every number here.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._core import AnyArray, FloatArray, as_rows, default_band_names, is_flat, summing_kernel
from ..wavelets import tqwt_responses
from ._energy import entropy_of
from ._patterns import permutation_entropy
from ._shape import band_shape

_WAVEFORM_NAMES = (
    "asinh_skewness",
    "asinh_slope_skewness",
    "log_kurtosis",
    "log_mobility",
    "permutation_entropy",
)
_EVERY_NTH_SUM = 3
_DECIMATIONS = (1, 2, 4, 8)
_SHORTEST_COPY = 32
_DRIFT_PERIOD = 48  # samples of a copy; slower waves are damped in it
_MOST_LAGS = 64


class Block(NamedTuple):
    """One measure of several bands: `values` is (n_signals, len(bands))."""

    branch: str
    bands: Sequence[str]
    measure: str
    values: AnyArray


def describe(epochs: FloatArray, factors: Sequence[float]) -> tuple[list[Block], FloatArray]:
    """The blocks, and their values as (n_epochs, n_channels, n_features); NaN if flat."""
    rows = as_rows(np.asarray(epochs, dtype=float))
    flat = is_flat(rows)
    n_times = rows.shape[1]
    centred = rows - rows.mean(axis=1, keepdims=True)
    scale = np.sqrt(np.vecdot(centred, centred) / n_times)[:, None]
    with np.errstate(all="ignore"):
        # Scaled first, so that single precision rounds alike in every unit.
        spectra = fft.rfft(np.where(flat[:, None], 0, centred / scale).astype(np.float32))
        power = (spectra.real**2 + spectra.imag**2).astype(float)
        banks = [(f"q{q:g}", tqwt_responses(n_times, q)[1]) for q in factors]
        blocks: list[Block] = []
        for branch, gains in banks:
            blocks += _of_bands(branch, gains, spectra, power, n_times, scale)
        blocks += _of_sums(*banks[0], spectra, n_times)
        blocks += _of_copies(spectra, n_times)
        if epochs.shape[1] > 1:
            blocks.append(_synchrony(spectra.reshape(*epochs.shape[:2], -1), n_times))
    values = np.hstack([block.values for block in blocks], dtype=float)
    values[flat], values[np.isinf(values)] = np.nan, np.nan
    return blocks, values.reshape(*epochs.shape[:2], -1)


def _of_bands(
    branch: str,
    gains: FloatArray,
    spectra: AnyArray,
    power: FloatArray,
    n_times: int,
    scale: FloatArray,
) -> Iterator[Block]:
    """A measure that compares a band with a lower one has no value for the lowest."""
    names = default_band_names(len(gains))
    passed = gains.T**2
    slopes = 2 * np.sin(np.pi * np.arange(len(passed)) / n_times)[:, None]
    in_band = power @ passed
    relative = np.log(2 * in_band / n_times**2) / 2
    envelopes = []
    kurtosis, flatness, coupling = np.empty((3, len(gains), len(spectra)))
    for band, own in enumerate(_in_bands(spectra, gains)):
        analytic = fft.ifft(own, fft.next_fast_len(own.shape[1]), overwrite_x=True)
        envelopes.append(_envelope(analytic, kurtosis[band], flatness[band]))
        if band >= 2:
            coupling[band] = _correlation(envelopes[-3], envelopes[-1])
    measures = {
        "log_amplitude": relative + np.log(scale),
        "relative_amplitude": relative,
        "amplitude_step": np.diff(relative),
        "log_mobility": np.log(power @ (passed * slopes**2) / in_band) / 2,
        "log_peakedness": np.log(power**2 @ passed**2 / in_band**2),
        "log_envelope_kurtosis": np.log(kurtosis.T),
        "log_envelope_flatness": np.log(flatness.T),
        "envelope_coupling": coupling[2:].T,
    }
    for measure, values in measures.items():
        yield Block(branch, names[: values.shape[1]], measure, values)


def _in_bands(spectra: AnyArray, gains: FloatArray) -> Iterator[AnyArray]:
    """Each band's spectra, cut down to the bins that it passes."""
    for gain in gains.astype(np.float32):
        first, last = np.flatnonzero(gain)[[0, -1]]
        yield spectra[..., first : last + 1] * gain[first : last + 1]


@summing_kernel
def _envelope(analytic: AnyArray, kurtosis: FloatArray, flatness: FloatArray) -> AnyArray:
    """It is returned less its mean."""
    n = analytic.shape[1]
    envelopes = np.empty(analytic.shape, np.float32)
    for row in range(len(analytic)):
        m1 = m2 = m4 = np.float32(0)
        for i in range(n):
            square = analytic[row, i].real ** 2 + analytic[row, i].imag ** 2
            envelopes[row, i] = np.sqrt(square)
            m1 += envelopes[row, i]
            m2 += square
            m4 += square * square
        kurtosis[row] = n * m4 / (m2 * m2)
        flatness[row] = m1 * m1 / (n * m2)
        for i in range(n):
            envelopes[row, i] -= m1 / np.float32(n)
    return envelopes


def _correlation(fine: AnyArray, coarse: AnyArray) -> AnyArray:
    """Each sample of the first with the nearest of the second, which spans the same time."""
    n = fine.shape[1]
    m = coarse.shape[1]
    nearest = coarse.take((2 * m * np.arange(n) + n) // (2 * n) % m, axis=1)
    return (
        np.vecdot(fine, nearest)
        / np.sqrt(np.vecdot(fine, fine))
        / np.sqrt(np.vecdot(nearest, nearest))
    )


def _of_sums(branch: str, gains: FloatArray, spectra: AnyArray, n_times: int) -> Iterator[Block]:
    """Waveform of the running sums of the highest bands, which are high-passed copies."""
    lasts = range(min(1, len(gains) - 2), len(gains) - 1, _EVERY_NTH_SUM)
    sums = np.cumsum(gains, axis=0)[lasts].astype(np.float32)
    copies = fft.irfft(spectra[:, None] * sums, n_times).astype(float)
    for measure, values in _of_waveforms(copies).items():
        yield Block(branch, [f"sb1-sb{last + 1}" for last in lasts], measure, values)


def _of_waveforms(copies: FloatArray) -> dict[str, FloatArray]:
    shapes = np.moveaxis(band_shape(copies, compress=True), -1, 0)
    return dict(zip(_WAVEFORM_NAMES, [*shapes, permutation_entropy(copies)], strict=True))


def _of_copies(spectra: AnyArray, n_times: int) -> Iterator[Block]:
    """Waveform and regularity at the full rate, at half of it, and so on."""
    for factor in (k for k in _DECIMATIONS if n_times // k >= _SHORTEST_COPY or k == 1):
        length = n_times // factor
        bins = np.arange(length // 2 + 1)
        gain = np.minimum(bins * _DRIFT_PERIOD / length, 1) ** 2
        if factor > 1:
            gain *= np.cos(np.pi / 2 * np.maximum(2 * bins / bins[-1] - 1, 0)) ** 2
        own = spectra[:, : len(bins)] * gain.astype(np.float32)
        copy = fft.irfft(own, length)
        power = own.real**2 + own.imag**2
        exact = copy.astype(float)
        slopes = fft.rfft(abs(np.roll(copy, -1, axis=1) - copy))
        slopes[:, 0] = 0
        echoes = _echoes(power, length)
        measures = {
            **_of_waveforms(exact),
            "permutation_entropy_4": permutation_entropy(exact, 4),
            "spectral_entropy": entropy_of(power / power.sum(axis=1, keepdims=True)),
            "autocorrelation_peak": echoes.max(axis=1),
            "autocorrelation_rms": np.sqrt(np.vecdot(echoes, echoes) / echoes.shape[1]),
            "slope_autocorrelation_peak": _echoes(slopes.real**2 + slopes.imag**2, length).max(
                axis=1
            ),
        }
        for measure, values in measures.items():
            yield Block("copies", [f"by{factor}"], measure, values[:, None])


def _echoes(power: AnyArray, length: int) -> AnyArray:
    """The autocorrelation, with zeros up to where it first turns negative."""
    lags = fft.irfft(power, length)[:, : max(1, min(length // 3, _MOST_LAGS))]
    return lags / lags[:, :1] * np.logical_or.accumulate(lags < 0, axis=1)


def _synchrony(spectra: AnyArray, n_times: int) -> Block:
    """Each channel's mean coherence with the others, in the bands of Q = 1."""
    gains = tqwt_responses(n_times, 1)[1]
    n_others = np.maximum(spectra.any(axis=2).sum(axis=1, keepdims=True) - 1, 0)
    columns = []
    for own in _in_bands(spectra, gains):
        products = abs(own @ own.conj().swapaxes(1, 2)).astype(float)
        energies = np.maximum(products.diagonal(axis1=1, axis2=2), 1e-30)
        coherence = products**2 / (energies[:, :, None] * energies[:, None])
        columns.append(((coherence.sum(axis=2) - 1) / n_others).ravel())
    return Block("synchrony", default_band_names(len(gains)), "coherence", np.column_stack(columns))
