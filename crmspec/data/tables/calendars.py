"""Dates as they are written in Chinese, Japanese, Korean and Thai."""

import re
from collections.abc import Iterable

from crmspec.data.tables.columns import NARROW

BUDDHIST_ERA = 543
# Two digits that would be 2055 to 2069, which no table means, and are 2012 to 2026 in the Buddhist era.
_SURELY_BUDDHIST = range(55, 70)
_PERHAPS_BUDDHIST = range(43, 86)
# The year before each era's first.
_ERAS = {"令和": 2018, "R": 2018, "平成": 1988, "H": 1988, "昭和": 1925, "民國": 1911, "民国": 1911}
_ERA_YEAR = re.compile(rf"^(?:中華|中华)?({'|'.join(_ERAS)})\s*([0-9]{{1,3}}|元)(?=\s*[年./-])")
_NUMERALS = str.maketrans("〇零○一二三四五六七八九", "000123456789")
_MARKED = re.compile(r"([0-9]{2,4})\s*[年년]\s*([0-9]{1,2})\s*[月월](?:份|\s*([0-9]{1,2})\s*[日号號일]?)?")
_WEEKDAY = re.compile(r"\s*(?:\(\w{1,3}\)|(?:星期|周|週)\w|\w曜日?|\w요일)$")
_THAI_MONTHS = {
    "jan": "มกราคม ม.ค.",
    "feb": "กุมภาพันธ์ ก.พ.",
    "mar": "มีนาคม มี.ค.",
    "apr": "เมษายน เม.ย.",
    "may": "พฤษภาคม พ.ค.",
    "jun": "มิถุนายน มิ.ย.",
    "jul": "กรกฎาคม ก.ค.",
    "aug": "สิงหาคม ส.ค.",
    "sep": "กันยายน ก.ย.",
    "oct": "ตุลาคม ต.ค.",
    "nov": "พฤศจิกายน พ.ย.",
    "dec": "ธันวาคม ธ.ค.",
}


def in_western_form(text: str) -> str:
    """2024年12月13日 and 令和6年12月13日 as 2024-12-13, and a Thai month by its English name."""
    if not text.isascii():
        text = _WEEKDAY.sub("", text.translate(NARROW)).translate(_NUMERALS)
        text = re.sub("([1-3]?)十([1-9]?)", lambda tens: f"{tens[1] or 1}{tens[2] or 0}", text)
        for month, names in _THAI_MONTHS.items():
            for name in names.split():
                text = text.replace(name, f" {month} ")
    text = re.sub(r"พ\.ศ\.|ค\.ศ\.|\bB\.?E\b\.?", " ", text).strip()
    text = _ERA_YEAR.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), text)
    # Taiwan counts years from 1912, and is alone in having three digits.
    text = re.sub(r"^1[0-4][0-9](?=年|[./-][0-9]{1,2}[./-])", lambda year: str(int(year[0]) + 1911), text)
    if marked := _MARKED.fullmatch(text):
        return "-".join(filter(None, (f"20{marked[1]}"[-4:], marked[2], marked[3])))
    return text


def common_year(digits: str, buddhist: bool = False) -> int:
    """Four digits show their era. Two are from 1970 to 2069, unless the column is `buddhist`."""
    year = int(digits)
    if len(digits) == 2:
        return 2500 + year - BUDDHIST_ERA if buddhist else 1970 + (year - 70) % 100
    return year - BUDDHIST_ERA if year > 2400 else year


def is_surely_buddhist(short_year: int) -> bool:
    return short_year in _SURELY_BUDDHIST


def are_buddhist(short_years: Iterable[int]) -> bool:
    """Whether a column's years of two digits are all of the Buddhist era."""
    years = set(short_years)
    return any(map(is_surely_buddhist, years)) and years <= set(_PERHAPS_BUDDHIST)
