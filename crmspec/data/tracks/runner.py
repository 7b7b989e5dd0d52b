"""Where the slices are counted: on this machine's cores, or on a Dask cluster that the user names."""

import contextlib
import os
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from crmspec.data.tracks.cache import code_version
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.time_slice import VersionError, count_packed
from crmspec.errors import InputError
from crmspec.progress import Progress

# Each thread holds one slice in memory.
MOST_THREADS = 4
CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120


@dataclass(frozen=True)
class Runner:
    """`start` begins a slice and gives a function that waits for its counts. `width` is how many to keep under way."""

    start: Callable[[bytes, int, TrackSettings], Callable[[], bytes]]
    width: Callable[[], int]


@contextlib.contextmanager
def open_runner(scheduler: str | None) -> Iterator[Runner]:
    with _cluster(scheduler) if scheduler else _threads() as runner:
        yield runner


def _thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_THREADS)


@contextlib.contextmanager
def thread_pool() -> Iterator[ThreadPoolExecutor]:
    """Threads are enough, as numpy, scipy and polars release the interpreter's lock."""
    pool = ThreadPoolExecutor(_thread_count())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _threads() -> Iterator[Runner]:
    with thread_pool() as pool:

        def start(packed: bytes, number: int, rules: TrackSettings) -> Callable[[], bytes]:
            return pool.submit(count_packed, packed, number, rules, code_version()).result

        yield Runner(start, lambda: _thread_count() + 1)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}. Give its address as tcp://HOST:PORT, "
            "or leave out --scheduler to count on this machine."
        ) from None

    def start(packed: bytes, number: int, rules: TrackSettings) -> Callable[[], bytes]:
        # The positions travel inside the task, so workers share no disk, and a lost worker's slice can be sent again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = client.submit(partial(count_packed, packed, number, rules, code_version()), pure=False)
        return partial(_result, client, future)

    try:
        with client:
            yield Runner(start, lambda: max(2 * _threads_of(client), 2))
    except _ClusterError as error:
        raise InputError(f"The cluster at {address} {error} The parts that are done are kept.") from None


class _ClusterError(Exception):
    pass


def _threads_of(client: Any) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except Exception:  # Dask raises many kinds, among them plain Exception, once its scheduler has gone.
        raise _ClusterError("no longer answers. Start it again and repeat the run.") from None


def _result(client: Any, future: Any) -> bytes:
    progress, staffed = Progress("Counting tracks"), time.monotonic()
    while True:
        try:
            return bytes(future.result(timeout=2))
        except TimeoutError:
            if _threads_of(client):
                staffed = time.monotonic()
            elif time.monotonic() - staffed > NO_WORKER_SECONDS:
                raise _ClusterError(f"has had no worker for {NO_WORKER_SECONDS} s. Start some.") from None
            else:
                progress.update("waiting for a worker")
        except VersionError as error:
            raise _ClusterError(f"has a worker with crmspec {error}. Install {code_version()} on all.") from None
        except Exception as error:
            raise _ClusterError(
                f"could not count a part ({type(error).__name__}: {str(error)[:300]}). Check that it is running, and "
                "that each worker has crmspec and enough memory; a shorter `part` needs less."
            ) from None
