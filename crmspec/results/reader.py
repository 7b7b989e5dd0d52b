"""Reading a results.json of this release or an earlier one, and the JSON Schema that says what it holds."""

import json
from functools import cache
from typing import NoReturn

from pydantic import TypeAdapter, ValidationError

from crmspec.errors import InputError, Position, Problem
from crmspec.results.contract import ResultsRecord
from crmspec.text import decode
from crmspec.version import FORMAT

MAX_RESULTS_BYTES = 200 * 2**20


class NotResults(InputError):
    """The file does not hold results. `why` says so without the fix."""

    def __init__(self, why: str, name: str) -> None:
        super().__init__(Problem(f"{why}. Name a results.json that crmspec wrote.", Position(name)))
        self.why = why


@cache
def _contract() -> TypeAdapter[ResultsRecord]:
    return TypeAdapter(ResultsRecord)


def read_results(content: bytes, name: str) -> ResultsRecord:
    """Keys of a later release are kept as they are. `name` is what messages call the file."""
    try:
        data = json.loads(decode(content), parse_constant=_no_number, parse_float=_finite)
    except (ValueError, RecursionError) as error:
        raise NotResults(f"is not JSON: {str(error)[:120]}", name) from None
    if isinstance(data, dict) and isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(Problem("was written by a later crmspec, in a newer format. Upgrade crmspec.", Position(name)))
    try:
        _contract().validate_python(data, strict=True)
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"][:7])).removesuffix(".bool") or "the top"
        raise NotResults(f"does not hold crmspec's results: {where} is missing or malformed", name) from None
    results: ResultsRecord = data
    return results


def _no_number(text: str) -> NoReturn:
    raise ValueError(f"{text[:30]} is not a finite number")


def _finite(text: str) -> float:
    return number if abs(number := float(text)) < float("inf") else _no_number(text)


def results_schema() -> str:
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema = head | _contract().json_schema() | {"title": "crmspec results"}
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"
