"""Tasks that run in a copy of this process while it does other work. The results are the same either way."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn, TypeVar

_Result = TypeVar("_Result")


def _can_fork() -> bool:
    # Windows cannot fork, and the system libraries of macOS do not survive it.
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


@contextmanager
def meanwhile(tasks: Sequence[Callable[[], _Result]]) -> Iterator[Iterator[_Result]]:
    """The result of each task, in order. Whatever the copy does not deliver is done here, and raises its error here.

    A task must not use polars, whose threads the copy lacks, and must not rely on what an earlier task changed.
    """
    child = 0
    receiver, sender = Pipe(duplex=False)
    if _can_fork():
        with suppress(OSError), warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            if not (child := os.fork()):
                receiver.close()
                _serve(tasks, sender)
    sender.close()
    try:
        yield (_received(receiver, task) for task in tasks)
    finally:
        receiver.close()
        if child:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _serve(tasks: Sequence[Callable[[], _Result]], sender: Connection) -> NoReturn:
    try:
        # A thread waits for the reader, so that the next task need not.
        with ThreadPoolExecutor(1) as post:
            for task in tasks:
                post.submit(_send, sender, task())
    finally:
        os._exit(0)


def _send(sender: Connection, result: object) -> None:
    try:
        sender.send(result)
    except Exception:
        # A later result must not be taken for this one.
        os._exit(1)


def _received(receiver: Connection, task: Callable[[], _Result]) -> _Result:
    with suppress(EOFError, OSError):
        result: _Result = receiver.recv()
        return result
    return task()
