"""Many jobs on few threads."""

import threading
from collections import Counter
from functools import partial

import pytest

from lifemon.daemon.job import RepeatingJob
from lifemon.daemon.pool import JobPool
from tests.lab import until

NEVER = 3600.0


@pytest.fixture
def pool():
    pool = JobPool()
    yield pool
    pool.stop(5)


def test_many_jobs_repeat_on_far_fewer_threads(pool):
    runs, threads = Counter(), set()

    def work(number):
        runs[number] += 1
        threads.add(threading.current_thread())
        return 0.01

    pool.start([RepeatingJob(str(n), partial(work, n)) for n in range(500)])
    until(lambda: len(runs) == 500 and min(runs.copy().values()) >= 3)
    assert len(threads) < 50


def test_jobs_that_hang_hold_up_no_other(pool):
    released, ran = threading.Event(), threading.Event()
    hanging = [RepeatingJob("hangs", lambda: released.wait() and NEVER) for _ in range(5)]
    pool.start([*hanging, RepeatingJob("works", lambda: ran.set() or NEVER)])
    assert ran.wait(30)
    released.set()


def test_a_wake_during_a_run_brings_one_more_run_and_never_a_second_thread(pool):
    inside, released, runs = threading.Event(), threading.Event(), []

    def work():
        runs.append(inside.is_set())
        inside.set()
        released.wait()
        inside.clear()
        return NEVER

    job = RepeatingJob("job", work)
    pool.start([job])
    assert inside.wait(30)
    for _ in range(3):
        pool.wake(job)
    released.set()
    until(lambda: len(runs) == 2)
    pool.stop(5)
    assert runs == [False, False]
