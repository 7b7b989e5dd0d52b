"""Progress of long work. The library only logs it; the command line shows the log on standard error."""

import logging
import time

logger = logging.getLogger("crmspec.progress")

_QUIET_SECONDS = 2.0


class Progress:
    """Says how far a job has come, at most once in two seconds, so that short work stays silent."""

    def __init__(self, job: str) -> None:
        self._job = job
        self._last = time.monotonic()

    def update(self, state: str) -> None:
        if time.monotonic() - self._last >= _QUIET_SECONDS:
            self._last = time.monotonic()
            logger.info("%s: %s", self._job, state)
