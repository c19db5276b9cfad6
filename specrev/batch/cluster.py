"""Running jobs on a Dask cluster."""

from __future__ import annotations

import atexit
import logging
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from specrev.batch.job import Job
from specrev.batch.local import Workers
from specrev.batch.rows import Row, crash
from specrev.batch.store import RESUME
from specrev.errors import SetupError, SpecrevError

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 60

# On a Dask worker, jobs still run in processes of ours, so a bad one cannot take it down.
_workers = Workers()
atexit.register(_workers.close)


def solve_on_worker(job: Job) -> Row:
    return _workers.solve(job)


def run_on_cluster(jobs: Iterable[Job], address: str) -> Generator[Row, None, None]:
    try:
        import distributed
    except ImportError:
        hint = "Install specrev's `cluster` extra, or: pip install distributed"
        raise SetupError("--scheduler needs Dask's `distributed`", hint=hint) from None
    for logger in ("distributed", "distributed.client"):  # Dask gives each its own level
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except Exception as error:  # each transport fails in its own way
        raise SetupError(
            f"cannot reach a Dask scheduler at {address}: {str(error) or type(error).__name__}",
            hint="Start one with `dask scheduler`, and give the address that it prints.",
        ) from None
    try:
        yield from _run(distributed, client, iter(jobs))
    except (OSError, CancelledError, distributed.client.ClosedClientError):
        raise SetupError(f"the scheduler at {address} was lost", hint=RESUME) from None
    finally:
        with suppress(Exception):
            client.close(timeout=_CONNECT_SECONDS)


def _run(distributed: Any, client: Any, waiting: Iterator[Job]) -> Iterator[Row]:
    running: dict[Any, Job] = {}
    staffed = time.monotonic()
    while True:
        threads = sum(client.nthreads().values())
        for job in islice(waiting, max(0, 2 * threads + 2 - len(running))):
            running[client.submit(solve_on_worker, job, pure=False)] = job
        if not running:
            return
        if threads:
            staffed = time.monotonic()
        elif time.monotonic() - staffed > _WORKER_SECONDS:
            hint = f"Start some with `dask worker ADDRESS`. {RESUME}"
            raise SetupError(f"the scheduler has had no worker for {_WORKER_SECONDS} s", hint=hint)
        with suppress(distributed.TimeoutError):
            distributed.wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            try:
                yield future.result(timeout=_CONNECT_SECONDS)
            except distributed.TimeoutError:
                continue  # its worker died with the result, so it is being solved again
            except distributed.KilledWorker:
                yield crash(running[future], "every Dask worker that took this scenario died", 0)
            except (SpecrevError, OSError, CancelledError):
                raise
            except Exception as error:
                hint = "Install the same version of specrev on every worker."
                raise SetupError(f"a worker cannot run specrev: {error}", hint=hint) from None
            del running[future]
