"""Running jobs in worker processes that are replaced when they hang or die."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from specrev.batch.job import Job
from specrev.batch.rows import Row, crash, failure
from specrev.runtime.child import Child, ChildDied

_GRACE = 10.0  # seconds beyond the timeout, for a worker that is stuck in compiled code


class Workers:
    """Each call takes an idle worker or starts one, so there are as many as there are callers."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[tuple[int, Child]] = []
        self._busy: set[Child] = set()
        self._closed = False

    def solve(self, job: Job) -> Row:
        """Raises `SetupError` alone: any other trouble is the job's row."""
        began = time.monotonic()
        child, fresh = self._take(job.memory)
        try:
            if fresh:
                child.call("check_installed", seconds=math.inf)
            began = time.monotonic()
            row: Row = child.call(
                "solve_job", job, seconds=(job.options.timeout or math.inf) + _GRACE
            )
        except TimeoutError:
            reason = f"the time limit of {job.options.timeout:g} s was reached"
            row = failure(job, "timeout", reason, time.monotonic() - began)
        except (ChildDied, MemoryError) as error:
            reason = f"the worker died ({error}); it may have run out of memory"
            row = crash(job, reason, time.monotonic() - began)
        finally:
            with self._lock:
                self._busy.remove(child)
                self._idle.append((job.memory, child))
        return row

    def stop(self) -> None:
        """From any thread. Calls in progress end at once."""
        with self._lock:
            self._closed = True
            busy = list(self._busy)
        for child in busy:
            child.stop()

    def close(self) -> None:
        while self._idle:
            self._idle.pop()[1].close()

    def _take(self, memory: int) -> tuple[Child, bool]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the batch was stopped")
            while self._idle:
                limit, child = self._idle.pop()
                if child.alive and limit == memory:
                    self._busy.add(child)
                    return child, False
                child.close()
            child = Child("specrev.batch.worker", memory)
            self._busy.add(child)
            return child, True


def run_locally(jobs: Iterable[Job], count: int) -> Generator[Row, None, None]:
    workers, waiting = Workers(), iter(jobs)
    running: set[Future[Row]] = set()
    try:
        with ThreadPoolExecutor(count) as threads:
            try:
                while True:
                    fresh = islice(waiting, 2 * count - len(running))
                    running |= {threads.submit(workers.solve, job) for job in fresh}
                    if not running:
                        return
                    done, running = wait(running, return_when=FIRST_COMPLETED)
                    yield from (future.result() for future in done)
            finally:
                workers.stop()
    finally:
        workers.close()
