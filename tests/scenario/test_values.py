"""Values as engineers write them, in files however they were saved."""

import pytest

from crmspec import units
from tests.support import SIMPLE, assess, close, refusal, values, write


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1 NM", "m", 1852),
        ("1nm", "ft", 6076.115485564),
        ("0.3048 km", "ft", 1000),
        ("FL350", "ft", 35000),
        ("100 feet", "m", 30.48),
        ("480 kts", "km/h", 888.96),
        ("1 m/s", "kt", 3600 / 1852),
        ("1500 ft/min", "kt", 1500 * 60 * 0.3048 / 1852),
        ("90 s", "min", 1.5),
        ("10.8e6 hours", "h", 10.8e6),
        ("0.5/h", "/h", 0.5),
        ("78°", "deg", 78),
        ("010 deg", "deg", 10),
        ("−5 ft", "ft", -5),
    ],
)
def test_quantities(text, unit, expected):
    assert units.parse_quantity(text, unit) == close(expected)


def test_yaml_does_not_retype_what_was_written(tmp_path):
    more = "  flights: 010\ntls: {vertical_technical: 5e-9}\nlocations: {NO: {}, 070: {}, '12:30': {}, St. Louis: {}}\n"
    results = assess(write(tmp_path, SIMPLE + more))
    assert list(results["locations"]) == ["NO", "070", "12:30", "St. Louis"]
    assert (values(results, "NO")["vertical.flights"], values(results, "NO")["tls.vertical_technical"]) == (10, 5e-9)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_however_it_is_saved(tmp_path, encoding, newline):
    text = SIMPLE + "title: São Tomé – étude\n"
    clean = assess(write(tmp_path, text)).data
    path = tmp_path / "études [2026] à voir" / "scenario.yaml"
    path.parent.mkdir()
    path.write_bytes(text.replace("200 ft", "200\u00a0ft").replace("\n", newline).encode(encoding))
    assert assess(path).data | {"inputs": None} == clean | {"inputs": None}


def test_an_unusual_size_is_used_with_a_warning(tmp_path):
    results = assess(write(tmp_path, SIMPLE.replace("200 ft", "200 m")))
    assert any("scenario.yaml:2:20  aircraft.length: 200 m is outside the usual" in w for w in results["warnings"])


@pytest.mark.parametrize("title", ["Москва".encode("cp1251"), "São Tomé".encode() + b" \xe9"])
def test_text_that_would_be_garbled_is_refused(tmp_path, title):
    (tmp_path / "scenario.yaml").write_bytes(SIMPLE.encode() + b"title: " + title)
    assert refusal(tmp_path / "scenario.yaml").startswith("scenario.yaml:8  ")
