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
