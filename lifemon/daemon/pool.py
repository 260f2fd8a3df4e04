"""A few threads that run many jobs, with more of them while some are held up."""

import heapq
import itertools
import math
import threading
import time
from collections import deque
from collections.abc import Sequence

from lifemon.daemon.job import RepeatingJob

# If no job has started for this many seconds, the next one gets a thread of its own.
_WAIT_IF_WOKEN, _WAIT_IF_DUE = 0.03, 0.25
_MOST_FREE_THREADS = 3
# Long pauses end on a multiple of this, so that a thread wakes once for many jobs.
_GRAIN = 0.25


class JobPool:
    """A job never runs on two threads at once. One that was woken goes before those merely due."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._timer, self._work, self._idle = (threading.Condition(self._lock) for _ in range(3))
        self._jobs: Sequence[RepeatingJob] = ()
        self._due: dict[RepeatingJob, float] = {}
        self._later: list[tuple[float, int, RepeatingJob]] = []  # a heap, with stale items
        self._ready: deque[RepeatingJob] = deque()
        self._running: set[RepeatingJob] = set()
        self._woken: set[RepeatingJob] = set()  # those of the ready that a wake put there
        self._serial = itertools.count()
        self._free = 0  # threads that wait for a job
        self._last_start = -math.inf
        self._stopping = False

    def start(self, jobs: Sequence[RepeatingJob]) -> None:
        with self._lock:
            self._jobs = jobs
            self._ready.extend(job for job in jobs if job not in self._due)
            self._due |= dict.fromkeys(jobs, -math.inf)
        threading.Thread(target=self._keep_time, name="timer", daemon=True).start()

    def wake(self, job: RepeatingJob, after: float = 0) -> None:
        """Bring its next run forward, unless it is waiting out an error."""
        with self._lock:
            if job.error:
                return
            if after or job in self._running:
                self._schedule(job, time.monotonic() + after)
                return
            if self._due.get(job) == -math.inf:
                self._ready.remove(job)
            self._due[job] = -math.inf
            self._ready.appendleft(job)
            self._woken.add(job)
            self._work.notify()
            self._timer.notify()  # in case no thread is free, or the free one is for another job

    def stop(self, timeout: float) -> None:
        with self._lock:
            self._stopping = True
            for job in self._jobs:
                job.cancelled = True
            self._timer.notify()
            self._work.notify_all()
            self._idle.wait_for(lambda: not self._running, timeout)

    def _schedule(self, job: RepeatingJob, when: float) -> None:
        if when < self._due.get(job, math.inf):
            self._due[job] = when
            if job not in self._running:
                if not self._later or when < self._later[0][0]:
                    self._timer.notify()
                heapq.heappush(self._later, (when, next(self._serial), job))

    def _keep_time(self) -> None:
        with self._lock:
            while not self._stopping:
                now, later = time.monotonic(), self._later
                while later and later[0][0] <= now:
                    when, _, job = heapq.heappop(later)
                    if self._due.get(job) == when:
                        self._due[job] = -math.inf
                        self._ready.append(job)
                pause = later[0][0] - now if later else None
                if self._ready:
                    wait = _WAIT_IF_WOKEN if self._ready[0] in self._woken else _WAIT_IF_DUE
                    pause = min(pause or wait, wait)
                    if not self._running or now - self._last_start >= wait:
                        self._find_thread(now)
                self._timer.wait(pause)

    def _find_thread(self, now: float) -> None:
        self._last_start = now
        if self._free:
            self._work.notify()
        else:
            threading.Thread(target=self._serve, name="job", daemon=True).start()

    def _serve(self) -> None:
        while job := self._next_job():
            pause = job.once()
            when = time.monotonic() + pause
            with self._lock:
                self._running.remove(job)
                woken = self._due.pop(job, math.inf)
                when = math.ceil(when / _GRAIN) * _GRAIN if pause > 8 * _GRAIN else when
                self._schedule(job, when if job.error else min(when, woken))
                self._idle.notify_all()

    def _next_job(self) -> RepeatingJob | None:
        with self._lock:
            if self._free < _MOST_FREE_THREADS:
                self._free += 1
                self._work.wait_for(lambda: self._ready or self._stopping)
                self._free -= 1
            if self._stopping or not self._ready:
                return None
            job = self._ready.popleft()
            del self._due[job]
            self._woken.discard(job)
            self._running.add(job)
            self._last_start = time.monotonic()
            return job
