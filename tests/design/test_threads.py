"""The tests run on one BLAS thread, but a reader's kernel has one for each core."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import scipy.optimize
from threadpoolctl import threadpool_info, threadpool_limits

import z3ro

H = z3ro.rayleigh_channel(8, size=2, rng=0)
SEARCHES = {
    "one user": lambda: z3ro.best_precoder(H[0], z3ro.Rapp(2), full_snr_db=30).sndr_db,
    "two users": lambda: z3ro.best_multiuser_precoder(H, z3ro.Rapp(2), full_snr_db=30).sum_rate,
    "advice": lambda: z3ro.recommend_precoder(H, z3ro.Rapp(2), full_snr_db=30),
}


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, user_api="blas"):
        if threads() != {2}:
            pytest.skip("this BLAS's threads cannot be set")
        yield


@pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)
def test_a_search_climbs_on_one_thread_and_an_interrupt_gives_the_others_back(search, monkeypatch):
    seen = set()

    def interrupted(*_, **__):
        seen.update(threads())
        raise KeyboardInterrupt

    monkeypatch.setattr(scipy.optimize, "minimize", interrupted)
    with pytest.raises(KeyboardInterrupt):
        search()
    assert seen == {1} and threads() == {2}


def test_searches_side_by_side_leave_the_setting_as_it_was():
    with ThreadPoolExecutor(2) as pool:
        for done in [pool.submit(SEARCHES[name]) for name in ("one user", "two users")]:
            done.result()
    assert threads() == {2}


@pytest.mark.parametrize("name", ["one user", "two users"])
def test_a_search_needs_no_threadpoolctl(name, monkeypatch):
    expected = SEARCHES[name]()
    monkeypatch.setitem(sys.modules, "threadpoolctl", None)
    assert SEARCHES[name]() == pytest.approx(expected, abs=0.01)
