"""Names as integers, so that fifty million reports fit in memory."""

from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from crmspec.data.names import identifier
from crmspec.data.tables import UNKNOWN_MARKERS
from crmspec.model.pairing import Ints, Pairs, factorise

BLANK = -1
_PACKED_LETTERS = 12
_SLOTS = 1 << 16


def representatives(cells: pl.Series) -> Pairs:
    """One row for each distinct cell, in order, and the place among them of each row's own.

    Cells are told apart by a 64-bit hash, which is several times faster than comparing their text.
    """
    hashes = cells.hash().to_numpy().view(np.int64)
    slot, holder = hashes & (_SLOTS - 1), np.empty(_SLOTS, np.intp)
    holder[slot] = np.arange(len(cells))
    stands_for = holder[slot]
    if len(crowded := np.flatnonzero(hashes[stands_for] != hashes)):
        _, first, which = np.unique(hashes[crowded], return_index=True, return_inverse=True)
        stands_for[crowded] = crowded[first][which]
    return factorise(stands_for)


class Vocabulary:
    """Numbers for the names in a column that has few: waypoints, routes, types. An empty cell is BLANK."""

    def __init__(self, names: Iterable[str] = (), tidy: Callable[[str], str] = identifier) -> None:
        self.numbers = {name: number for number, name in enumerate(names)}
        self._tidy = tidy
        self._spellings: dict[str | None, int] = {None: BLANK}

    @property
    def names(self) -> list[str]:
        return list(self.numbers)

    def number(self, spelling: str) -> int:
        name = "" if spelling.lower() in UNKNOWN_MARKERS else self._tidy(spelling[:2000])
        return self.numbers.setdefault(name, len(self.numbers)) if name else BLANK

    def encode(self, cells: pl.Series) -> Ints:
        rows, distinct_index = representatives(cells)
        spellings = cells.gather(rows).to_list()
        for spelling in sorted(set(spellings) - self._spellings.keys()):
            self._spellings[spelling] = self.number(spelling)
        numbers = [self._spellings[spelling] for spelling in spellings]
        return np.asarray(np.array(numbers, np.int16 if len(self.numbers) < 2**15 else np.int32)[distinct_index])


class Labels:
    """Numbers for callsigns and registrations, which are too many for a dictionary. An empty cell is 0.

    A label of up to 12 letters and digits is read as a number in base 36. Any other gets a negative number.
    """

    def __init__(self) -> None:
        self._others: dict[str, int] = {}
        self._unknown = [int(marker, 36) for marker in UNKNOWN_MARKERS if marker.isalnum() and len(marker) <= 12]

    def encode(self, cells: pl.Series) -> Ints:
        packed = cells.str.to_integer(base=36, strict=False).fill_null(0).to_numpy(writable=True)
        if len(rest := np.flatnonzero(packed <= 0)):
            packed[rest] = self._encode_untidy(cells.gather(rest))
        packed[np.isin(packed, self._unknown)] = 0
        return packed

    def _encode_untidy(self, cells: pl.Series) -> Ints:
        tidy = cells.str.normalize("NFKC").str.replace_all(r"[\W_]", "").str.to_uppercase()
        tidy = tidy.set(cells.str.to_lowercase().is_in(UNKNOWN_MARKERS).fill_null(True) | (tidy == ""), None)
        packed = tidy.str.to_integer(base=36, strict=False)
        others = (packed.is_null() & tidy.is_not_null()).arg_true()
        numbers = [self._others.setdefault(name[:60], -1 - len(self._others)) for name in tidy.gather(others)]
        return packed.scatter(others, numbers).fill_null(0).to_numpy()

    def decode(self, numbers: Ints) -> pl.Series:
        distinct, distinct_index = np.unique(numbers, return_inverse=True)
        alphabet = np.frombuffer(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", np.uint8)
        powers = 36 ** np.arange(_PACKED_LETTERS, -1, -1)
        letters = np.stack([alphabet[distinct // power % 36] for power in powers], axis=1)
        names = pl.Series(letters.view(f"S{len(powers)}").ravel(), dtype=pl.Binary).cast(pl.String)
        others, negative = list(self._others), np.flatnonzero(distinct < 0)
        names = names.str.strip_chars_start("0").scatter(
            negative, [others[-1 - n] for n in distinct[negative].tolist()]
        )
        return names.gather(distinct_index)
