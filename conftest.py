"""Settings and real-data fixtures, shared by the tests and the docstring examples."""

import os
from collections import defaultdict
from itertools import count
from pathlib import Path

# scikit-learn skips one of its checks unless this is set before SciPy is imported.
os.environ.setdefault("SCIPY_ARRAY_API", "1")

import matplotlib
import mne
import numpy as np
import pytest
from hypothesis import settings

matplotlib.use("Agg")
mne.set_log_level("WARNING")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

DATA_VARIABLE = "SKTQWT_TEST_DATA"


@pytest.fixture(autouse=True)
def _docstring_examples_run_alone(request):
    """Their reader has none of the module's names."""
    if isinstance(request.node, pytest.DoctestItem):
        request.node.dtest.globs = {"__name__": "__main__"}


@pytest.fixture(autouse=True, scope="session")
def _records_of_outputs_stay_out_of_the_home_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("user_cache")))
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def data_path():
    if not os.environ.get(DATA_VARIABLE):
        pytest.skip(f"needs real EEG: set {DATA_VARIABLE} (see docs/development/contributing.rst)")
    return Path(os.environ[DATA_VARIABLE])


@pytest.fixture(scope="session")
def bonn(data_path):
    from sktqwt.datasets import load_bonn

    return load_bonn(data_path / "bonn")


@pytest.fixture(scope="session")
def bern(data_path):
    from sktqwt.datasets import load_bern_barcelona

    return load_bern_barcelona(data_path / "bern")


@pytest.fixture(scope="session")
def detector():
    """The default detector, trained on simulated EEG. Copy it before changing it."""
    from sktqwt import SeizureDetector
    from sktqwt.datasets import make_raw

    names = ["F3", "C3", "P3", "F4", "C4", "P4"]
    raws = [make_raw(100, [(30, 40)], ch_names=names, random_state=seed) for seed in range(10, 26)]
    return SeizureDetector(verbose=False).fit(raws)


@pytest.fixture(scope="module")
def browser():
    from tests.browsing import chromium

    with chromium() as launched:
        yield launched


def pytest_addoption(parser):
    purpose = "run only every Nth case of each test, starting with its first"
    parser.addoption("--every", type=int, default=1, metavar="N", help=purpose)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    cases, kept, others = defaultdict(count), [], []
    for item in items:
        case = next(cases[item.nodeid.partition("[")[0]])
        (others if case % config.getoption("every") else kept).append(item)
    config.hook.pytest_deselected(items=others)
    items[:] = kept
    for item in items:
        if "data_path" in getattr(item, "fixturenames", ()):
            item.add_marker("real_eeg")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With the data at hand nothing has a reason to skip, so a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get(DATA_VARIABLE) and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"Skipped although {DATA_VARIABLE} is set: {report.longrepr}"
    return report
