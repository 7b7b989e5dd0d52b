"""Telling Windows-1252 from the code pages that it garbles."""

import re

# The commonest characters of each language in lists of places and in remarks.
_COMMON = {
    "gbk": re.compile("[\u4e00-\u9fff]"),
    "shift-jis": re.compile("[\u3040-\u30ff\u4e00-\u9fff]"),
    "windows-1251": re.compile("(?i)[оеаинтсрвлкмд]"),
    "windows-1256": re.compile("[اليمونرتبةدعه]"),
}
_NAMES = {"gbk": "Chinese", "shift-jis": "Japanese", "windows-1251": "Cyrillic", "windows-1256": "Arabic"}
# The Python codec that reads all that Windows writes under each name, and the one for its everyday characters.
_WINDOWS = {"gbk": "gb18030", "gb2312": "gb18030", "shift_jis": "cp932"}
_EVERYDAY = {"gbk": "gb2312", "shift-jis": "cp932"}
# Western text has no three different accents or signs in a row, no word of them alone, and hardly ever these bytes.
_FOREIGN = re.compile(
    rb"[\x81-\x83\x86-\x89\x8b\x8d\x8f\x90\x9d]|[\xa1-\xff]{3}|(?<![A-Za-z0-9\x80-\xff])[\xb1-\xff]{2}(?![A-Za-z0-9])"
)


def windows_codec(codec: str) -> str:
    return _WINDOWS.get(codec, codec)


def is_foreign(text: bytes) -> bool:
    """Whether bytes that are not UTF-8 are unlikely to be Windows-1252 either."""
    return any(len(set(found[0])) > 1 or len(found[0]) == 1 for found in _FOREIGN.finditer(text))


def advice(text: bytes) -> str:
    """The likely encoding of `text`, and the fix."""
    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", text)[:2000])
    likely = max(_COMMON, key=lambda encoding: _fit(words, encoding))
    others = ", ".join(f"{encoding} for {name}" for encoding, name in _NAMES.items() if encoding != likely)
    return (
        f"Its encoding may be {likely.upper() if likely == 'gbk' else likely.title().replace('Jis', 'JIS')}, for "
        f"{_NAMES[likely]}. Save it as CSV UTF-8, or add `encoding: {likely}` beside `table` (or {others})."
    )


def _fit(words: bytes, encoding: str) -> float:
    """The share of the characters beyond ASCII that are usual in the encoding's language."""
    text = [letter for letter in words.decode(_EVERYDAY.get(encoding, encoding), "replace") if not letter.isascii()]
    usual = [letter for letter in text if _COMMON[encoding].match(letter)]
    if encoding == "gbk":
        # Any pair of Cyrillic letters is some Chinese character, but one of the rare second level.
        usual = [letter for letter in usual if letter.encode("gb2312") < b"\xd8"]
    elif encoding == "shift-jis":
        usual = [letter for letter in usual if letter.encode("cp932") < b"\x99"]
    elif encoding == "windows-1251" and re.search("[а-я][А-Я]", "".join(words.decode(encoding, "replace"))):
        return len(usual) / max(len(text), 1) / 2
    return len(usual) / max(len(text), 1)
