import os
import platform
import subprocess
import sys
import tracemalloc
import warnings

import numpy as np
import pytest
from EntropyHub import FuzzEn, MvFuzzEn
from hypothesis import given, strategies as st
from scipy.spatial.distance import pdist
from scipy.special import logsumexp
from scipy.stats import zscore

from sktqwt._core import vector_extension
from sktqwt.exceptions import SlowComputationWarning
from sktqwt.measures import fuzzy_entropy, multivariate_fuzzy_entropy
from sktqwt.wavelets import tqwt_bands


def log_mean_similarity(vectors, tolerance, power):
    distances = pdist(vectors, "chebyshev")
    return logsumexp(-(distances**power) / tolerance) - np.log(len(distances))


def textbook_multivariate(x, m=2, delay=1, r=0.15, power=2):
    z, p = zscore(x, axis=1), len(x)
    m, delay = np.broadcast_to(m, p), np.broadcast_to(delay, p)
    n = x.shape[1] - m.max() * delay.max()

    def composite(sizes):
        return np.column_stack(
            [z[k, j * delay[k] :][:n] for k in range(p) for j in range(sizes[k])]
        )

    pooled = np.vstack([composite(m + (np.arange(p) == k)) for k in range(p)])
    return log_mean_similarity(composite(m), r * p, power) - log_mean_similarity(
        pooled, r * p, power
    )


def textbook_univariate(x, m=2, delay=1, r=0.2, power=2, standardize=True):
    x = zscore(x) if standardize else x
    logs = []
    for size in (m, m + 1):
        vectors = np.column_stack([x[j * delay :][: len(x) - m * delay] for j in range(size)])
        centred = vectors - vectors.mean(axis=1, keepdims=True)
        logs.append(log_mean_similarity(centred, r * x.std(), power))
    return logs[0] - logs[1]


def awkward(name, n_times=500):
    rng = np.random.default_rng(1)
    noise = rng.normal(size=(2, n_times))
    return {
        "noise": noise,
        "smooth": noise.cumsum(axis=1),
        "spiky": noise + 300 * (rng.random(noise.shape) < 0.004),
        "quantised": np.round(noise),
        "binary": (noise > 0) * 1.0,
        "volts": 2e-5 * noise + 0.3,
        "huge": 1e7 * noise,
    }[name]


KINDS = ["noise", "smooth", "spiky", "quantised", "binary", "volts", "huge"]
ESTIMATE_OF_0_1_0 = 0.77250677  # of 1500 samples of that noise, with max_pairs=10**5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("r", [50, 0.15, 1e-3, 1e-5, 1e-9])
def test_multivariate_matches_the_textbook_on_awkward_input(kind, r):
    x = awkward(kind)
    expected = textbook_multivariate(x, r=r)
    assert multivariate_fuzzy_entropy(x, r=r) == pytest.approx(expected, abs=1e-5, rel=1e-10)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize(("m", "r"), [(2, 0.2), (4, 0.2), (4, 1e-3), (9, 1e-3), (1, 0.2)])
def test_univariate_matches_the_textbook_on_awkward_input(kind, standardize, m, r):
    x = awkward(kind)[0]
    settings = {"m": m, "r": r, "standardize": standardize}
    expected = textbook_univariate(x, **settings)
    assert fuzzy_entropy(x, **settings) == pytest.approx(expected, abs=1e-5, rel=1e-10)


@given(
    st.lists(st.tuples(st.integers(1, 4), st.integers(1, 3)), min_size=1, max_size=6),
    st.integers(14, 220),
    st.sampled_from([0.5, 1, 2, 2.7, 5]),
    st.sampled_from([0.01, 0.15, 2]),
)
def test_any_embedding_and_power(embedding, n_times, power, r):
    m, delay = zip(*embedding, strict=True)
    x = np.random.default_rng(n_times).normal(size=(len(m), n_times)).cumsum(axis=1)
    expected = textbook_multivariate(x, m, delay, r, power)
    assert multivariate_fuzzy_entropy(x, m, delay, r, power) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("power", [0.01, 0.05, 0.1, 0.2, 0.4])
def test_a_tiny_power_does_not_compare_a_vector_with_itself(power):
    x = awkward("noise", 70)
    found = multivariate_fuzzy_entropy(x, r=0.73, power=power)
    assert found == pytest.approx(textbook_multivariate(x, r=0.73, power=power), abs=1e-5)


@pytest.mark.parametrize(("m", "delay"), [([2, 2], [1, 1]), ([3, 1, 2], [1, 3, 2])])
def test_matches_entropyhub(rng, m, delay):
    z = zscore(rng.normal(size=(len(m), 300)).cumsum(axis=1), axis=1)
    expected = MvFuzzEn(z.T, np.array(m), np.array(delay), r=(0.15 * len(m), 2.0))[0]
    found = multivariate_fuzzy_entropy(z, m, delay, convention="entropyhub")
    assert found == pytest.approx(expected, abs=1e-5)
    single = FuzzEn(z[0], m[0], delay[1], r=(0.2, 2.0))[0][-1]
    assert fuzzy_entropy(z[0], m[0], delay[1]) == pytest.approx(single, abs=1e-5)


@pytest.mark.parametrize(
    ("kind", "r"),
    [*((kind, 0.15) for kind in KINDS[:5]), ("noise", 50), ("noise", 0.1), ("binary", 2e-3)],
)
def test_the_table_of_long_pairs_matches_the_textbook(kind, r, monkeypatch):
    x = awkward(kind, 2005)
    # With no other kernel to fall back on, only the table can answer.
    for other in ("pooled_sums", "block_log_sum"):
        monkeypatch.delattr(f"sktqwt.measures._fuzzy.{other}")
    expected = textbook_multivariate(x, r=r)
    assert multivariate_fuzzy_entropy(x, r=r) == pytest.approx(expected, abs=1e-5)


def test_the_table_holds_far_outliers(rng):
    x = rng.normal(size=(2, 2005))
    x[:, 100:900:50] = 1e5
    expected = textbook_multivariate(x, r=2e-5)
    assert multivariate_fuzzy_entropy(x, r=2e-5) == pytest.approx(expected, abs=1e-5)


ON_ANOTHER_PROCESSOR = """
import numpy
from sktqwt._core import vector_extension
from sktqwt.measures import fuzzy_entropy, multivariate_fuzzy_entropy as mvfe
x = numpy.load("x.npy")
few = x[:, :300]
found = mvfe(x), mvfe(few), mvfe(few, 3), fuzzy_entropy(few[0], power=3), mvfe(x, max_pairs=10**5)
print(vector_extension(), *found)
"""


@pytest.mark.slow
def test_every_processor_gets_its_own_code_and_the_same_answers(tmp_path):
    x = awkward("noise", 1500)
    few = x[:, :300]
    np.save(tmp_path / "x.npy", x)
    expected = [*map(textbook_multivariate, (x, few)), textbook_multivariate(few, 3)]
    expected += [textbook_univariate(few[0], power=3), ESTIMATE_OF_0_1_0]
    targets = {"generic": "sse" if platform.machine() in ("x86_64", "AMD64") else "neon"}
    if vector_extension() in ("avx2", "avx512"):
        targets["haswell"] = "avx2"
    n_files = []
    for name, extension in targets.items():
        settings = {"CPU_NAME": name, "CPU_FEATURES": "", "CACHE_DIR": str(tmp_path)}
        env = os.environ | {f"NUMBA_{key}": value for key, value in settings.items()}
        command = [sys.executable, "-c", ON_ANOTHER_PROCESSOR]
        used, *found = subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()
        assert used == extension
        assert list(map(float, found)) == pytest.approx(expected, abs=2e-6)
        n_files.append(len(list(tmp_path.rglob("*.nbi"))))
    assert n_files == [3, 6][: len(targets)]


def test_an_estimate_is_that_of_the_first_release():
    found = multivariate_fuzzy_entropy(awkward("noise", 1500), max_pairs=10**5)
    assert found == pytest.approx(ESTIMATE_OF_0_1_0, abs=1e-6)


def test_estimate_is_close_on_real_bands(bern):
    bands = tqwt_bands(bern.data[::17], 2, 3, 16).swapaxes(1, 2)
    error = multivariate_fuzzy_entropy(bands, max_pairs=1_500_000)
    error -= multivariate_fuzzy_entropy(bands)
    assert 0 < np.sqrt(np.mean(error**2)) <= 0.003


@pytest.mark.parametrize("convention", ["paper", "entropyhub"])
@pytest.mark.parametrize("period", [16, 64, 50.3])
def test_estimate_is_deterministic_and_does_not_alias(rng, period, convention):
    x = np.sin(2 * np.pi * np.arange(4098) / period + [[0], [1], [2]])
    x += 0.1 * rng.normal(size=x.shape)
    exact, once, again, ample = (
        multivariate_fuzzy_entropy(x, max_pairs=budget, convention=convention)
        for budget in (None, 1_000_000, 1_000_000, 10**9)
    )
    assert once == again != exact == ample
    assert once == pytest.approx(exact, abs=0.01)


def test_a_long_estimate_takes_linear_memory(rng):
    x = rng.normal(size=(2, 200_000))
    expected = multivariate_fuzzy_entropy(x[:, :10_000])
    tracemalloc.start()
    found = multivariate_fuzzy_entropy(x, max_pairs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == pytest.approx(expected, abs=0.02)
    assert peak < 8 * x.nbytes


def test_hours_of_work_are_announced_first(rng):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(SlowComputationWarning, match="max_pairs"):
            multivariate_fuzzy_entropy(rng.normal(size=(20, 500_000)))


def test_per_channel_settings_must_fit(rng):
    with pytest.raises(ValueError, match="3 entries for 2 channels"):
        multivariate_fuzzy_entropy(rng.normal(size=(2, 50)), m=[2, 2, 2])
