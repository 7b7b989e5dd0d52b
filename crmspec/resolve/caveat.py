"""A caveat: a known reason why the true risk may be higher than the computed one."""

import hashlib
import re
from dataclasses import dataclass
from typing import Any

_LONGEST_ID = 80


@dataclass(frozen=True)
class Worst:
    """What a caveat does to one term at its worst: it sets a `choice`, or raises it to `at_least`, then multiplies it.

    The factors of several caveats on one term multiply.
    """

    term: str
    times: float = 1.0
    at_least: float | None = None
    choice: str | None = None

    def bounded(self, value: Any) -> Any:
        return self.choice or (value if self.at_least is None else max(value, self.at_least))


@dataclass(frozen=True)
class Caveat:
    """`reason` says why the risk may be higher and `remedy` what would settle it, each in whole sentences.

    With no `worst`, no factor can be given. It then bears on every risk that rests on a term in `touches`; a data
    source may leave that empty, for all that it counts. The texts go into results.json, so they name no flight.
    """

    id: str
    reason: str
    remedy: str
    worst: tuple[Worst, ...] = ()
    touches: tuple[str, ...] = ()


def caveat_id(*words: str) -> str:
    """An id that can be typed under `accept`. Make it from what the caveat is about, never from a count or a date."""
    whole = re.sub(r"[\W_]+", "-", "-".join(words).lower()).strip("-")
    if len(whole) <= _LONGEST_ID:
        return whole
    return f"{whole[: _LONGEST_ID - 7].rstrip('-')}-{hashlib.sha256(whole.encode()).hexdigest()[:6]}"
