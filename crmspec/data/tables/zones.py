"""The time zone that a heading or a cell names."""

import re
from dataclasses import dataclass
from functools import lru_cache

from crmspec import units
from crmspec.data.names import name_words
from crmspec.data.tables.wording import word_set

# Hours ahead of UTC. Only names with one meaning and no summer time of their own: CST, IST, BST and EST have several.
_HOURS_AHEAD = {
    0: "utc z gmt zulu tu tuc",
    1: "wat",
    2: "sast cest",
    3: "eat eest",
    4.5: "aft",
    5: "pkt",
    5.75: "npt",
    7: "ict wib bangkok",
    8: "bjt beijing peking pekin 北京时间 北京時間 北京时 hkt sgt myt pht wita awst singapore",
    9: "jst kst tokyo seoul 日本時間",
    -3: "brt",
    -4: "edt",
    -5: "cot",
    -7: "pdt",
}
OFFSETS = {name: round(hours * 3600) for hours, names in _HOURS_AHEAD.items() for name in names.split()}
_LOCAL = word_set("local locale localtime lt lcl loc lmt 当地时间")
_UNCERTAIN = _LOCAL | word_set("cst ist bst est pst mst ast gst cdt cet eet wet cat msk aest nzst brasilia")
_OFFSET = re.compile(
    r"(?i)(?:(?<![a-z])(?:utc|gmt|z)|^|(?<=[(\[]))\s*([-+−–])"
    r"\s*([0-9]{1,2})(?:[:h]?([0-5][0-9])|([.,][0-9]+))?(?![0-9])(?: ?h\b)?"
)
# What else a bracket after a time may say.
_NO_ZONE = re.compile(
    r"[0-9ymdhsaj]+(?:t[hms]+)?|eto|ato|eta|ata|atd|etd|actual|real|estimated?|estimad[ao]|planned|entry|"
    r"exit|in|out|ent|entrada|entree|sai|saida|sal|salida|sortie|fix|at|over|time|date|hora|heure|format|iso|unix|"
    r"epoch|am|pm|optional|required|text|since|from|midnight|universal|coordinated|e|g"
)


@dataclass(frozen=True)
class Zone:
    """`offset` is the seconds ahead of UTC, or None where the name does not settle them."""

    name: str
    offset: int | None

    @property
    def is_local(self) -> bool:
        return not _LOCAL.isdisjoint(name_words(self.name))


@lru_cache(maxsize=1024)
def named_zone(heading: str) -> Zone | None:
    if found := _OFFSET.search(heading):
        hours = int(found[2]) + int(found[3] or 0) / 60 + float((found[4] or "0").replace(",", "."))
        return Zone(found[0].strip(), round(hours * 3600) * (1 if found[1] == "+" else -1) if hours <= 14 else None)
    words = name_words(heading)
    if len(offsets := {OFFSETS[word] for word in words if word in OFFSETS}) == 1:
        return Zone(next(word for word in words if word in OFFSETS).upper(), offsets.pop())
    return next((Zone(word.upper(), None) for word in words if word in _UNCERTAIN or word in OFFSETS), None)


def heading_zone(heading: str, note: str) -> Zone | None:
    """Like `named_zone`, but a bracket that is not understood may name a zone too."""
    understood = all(units.find_unit(word) or _is_plain(word) for word in name_words(note))
    return named_zone(heading) or (None if understood else Zone(note, None))


def _is_plain(word: str) -> bool:
    return len(word) <= 16 and bool(_NO_ZONE.fullmatch(word))


def without_zone(heading: str) -> str:
    zone = named_zone(heading)
    return " ".join(name_words(heading.upper().replace(zone.name.upper(), " "))) if zone else heading
