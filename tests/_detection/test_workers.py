import os
import subprocess
import sys
import threading

import pytest

from sktqwt._detection._workers import in_order


@pytest.mark.parametrize("n_jobs", [None, 2, 3])
def test_each_item_is_done_once_in_order_and_not_far_ahead(n_jobs):
    begun = []
    for index, result in enumerate(in_order(lambda k: begun.append(k) or -k, range(200), n_jobs)):
        assert result == -index
        assert len(begun) <= index + 12
    assert sorted(begun) == list(range(200))


def test_two_jobs_work_at_the_same_time():
    both = threading.Barrier(2, timeout=60)
    assert len(list(in_order(lambda _: both.wait(), range(2), 2))) == 2


def test_an_error_reaches_the_caller_and_ends_the_threads():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        list(in_order(lambda k: 1 / (k - 5), range(100), 2))
    assert set(threading.enumerate()) <= before


def test_a_terminal_is_told_of_compiling_in_place_of_a_still_bar(tmp_path):
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    code = """
import gc, numpy as np
from sktqwt._detection import _workers
from sktqwt._detection.preprocessing._faults import find_faults
_workers._QUIET_SECONDS = 0
for _ in _workers.progress(range(1), 1, "chunk", True):
    find_faults(np.zeros((1, 40)), np.arange(1), 40, 2.0, True)
assert gc.isenabled()
"""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "COLUMNS": "120"}
    subprocess.run([sys.executable, "-c", code], env=environment, stderr=terminal, check=True)
    os.write(terminal, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(screen, 9999)
    os.close(screen), os.close(terminal)
    first_line, later = shown.decode().split("\r\n", 1)
    *_, bar, notice = first_line.split("\r")
    assert "0/1" in bar
    assert notice.startswith("Progress pauses: sktqwt is compiling")
    assert len(notice) >= len(bar)
    assert "1/1" in later
