import numpy as np
import pytest
from numpy.testing import assert_allclose

from sktqwt._detection.preprocessing import COLUMN, Layout, describe, with_changes
from sktqwt._detection.preprocessing._field_features import field_features
from sktqwt._recordings import scalp_recipes, standard_positions

TEN_TWENTY = "FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 FZ CZ PZ"
POSITIONS = standard_positions()
LAYOUT = Layout.of(list(scalp_recipes(TEN_TWENTY.split(), POSITIONS)), POSITIONS)


def slow_field(spectra, emphasis, detail, good, own):
    """Straight from the definitions, with the best electrode's share by least squares."""
    power = good * (np.abs(spectra) ** 2 @ emphasis[own])
    field = good * (spectra @ (emphasis[own] * spectra[own].conj())) / power[own]
    relative, coherent, alike = power / power[own], np.abs(field) ** 2, detail @ detail[own]
    by_electrode = []
    for signs in LAYOUT.incidence.T[LAYOUT.incidence[own] != 0]:
        off = good & (signs == 0)
        left = np.linalg.lstsq((good * signs)[:, None], field)[1][0] / coherent.sum()
        coherence = coherent[off].sum() / relative[off].sum()
        by_electrode.append((left, relative[off].max(), coherence, max(0, alike[off].max())))
    left, elsewhere, *rest = np.min(by_electrode, axis=0)
    mirror = LAYOUT.mirrors[own] if good[LAYOUT.mirrors[own]] else own
    side, front, _ = np.average(LAYOUT.centres, axis=0, weights=relative) / 0.09
    return [
        min(good.sum(), 12),
        np.log(min(relative.max(), 100)),
        relative[good].clip(max=1).mean(),
        np.log(1.01 - np.sum(field.real**2) / relative.sum()),
        np.log(left + 0.01),
        np.log(min(elsewhere, 2) + 0.01),
        *rest,
        np.log(min(relative[mirror], 10) + 0.01),
        alike[mirror],
        abs(side),
        front,
        *(np.abs(LAYOUT.templates @ field) ** 2 / coherent.sum()),
    ]


def test_the_field_equals_its_definition(rng):
    real, imaginary, emphasis, detail = rng.normal(size=(4, 3, 18, 20))
    spectra = (real + 1j * imaginary) * rng.lognormal(size=(3, 18, 1))
    detail /= np.linalg.norm(detail, axis=2, keepdims=True)
    usable = np.array([[True] * 18, rng.random(18) < 0.6, np.arange(18) < 2])
    features = field_features(spectra, abs(spectra) ** 2, emphasis**2, detail, usable, LAYOUT)
    for frame, own in np.argwhere(usable[:2]):
        expected = slow_field(
            spectra[frame], emphasis[frame] ** 2, detail[frame], usable[frame], own
        )
        assert_allclose(features[frame, own], expected, atol=1e-6)
    assert np.isnan(features[2]).all()
    assert np.isnan(features[~usable]).all()


def test_each_derivation_is_mirrored_by_its_partner():
    mirrored = {name: LAYOUT.names[k] for name, k in zip(LAYOUT.names, LAYOUT.mirrors, strict=True)}
    assert [mirrored[name] for name in ("F7-T7", "P4-O2", "FZ-CZ")] == ["F8-T8", "P3-O1", "FZ-CZ"]


@pytest.mark.parametrize(
    ("gains", "cause"),
    [
        ({"T7": 1}, "one_electrode"),
        ({"FP1": 1, "FP2": 1, "F7": 0.4, "F8": 0.4, "F3": 0.35, "F4": 0.35}, "blink"),
        ({"O1": 1, "O2": 1, "P3": 0.4, "P4": 0.4, "P7": 0.4, "P8": 0.4}, "occipital"),
        ({"F7": 0.8, "T7": 1, "P7": 0.8}, None),
    ],
)
def test_the_names_say_where_a_rhythm_comes_from(rng, gains, cause):
    field = np.array([gains.get(name, 0) for name in LAYOUT.electrodes])
    rhythm = 10 * np.outer(field, np.sin(2 * np.pi * 5 * np.arange(256) / 64))
    signals = LAYOUT.incidence @ (rhythm + rng.normal(size=rhythm.shape))
    features = with_changes(describe(signals[None], np.ones((1, 18), bool), LAYOUT))[0]
    largest = features[np.abs(LAYOUT.incidence @ field).argmax()]
    shares = {name: largest[getattr(COLUMN, f"field_{name}")] for name in ("blink", "occipital")}
    shares["one_electrode"] = 1 - np.exp(largest[COLUMN.field_one_electrode])
    assert [name for name in shares if shares[name] > 0.75] == [cause] * bool(cause)
