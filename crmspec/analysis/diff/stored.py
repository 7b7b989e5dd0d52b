"""Reading a results.json that was stored, by this release or another."""

import json
from typing import Any, Literal, NoReturn

from pydantic import BaseModel, ConfigDict, ValidationError

from crmspec.errors import InputError, Position, Problem
from crmspec.text import decode
from crmspec.version import FORMAT

MAX_RESULTS_BYTES = 200 * 2**20

_Plain = bool | int | float | str


class _Shape(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)


class _Term(_Shape):
    value: _Plain | list[_Plain] | list[list[_Plain]]
    unit: str
    origin: Literal["given", "default", "data", "derived"]
    file: str | None = None
    line: int | None = None
    counted_by: str | None = None
    spread: dict[str, str | float | None] | None = None


class _Verdict(_Shape):
    risk: float | None
    tls: float | None
    met: bool | None
    location: str | None
    first_year_over: int | None


class _Place(_Shape):
    terms: dict[str, _Term]


class _Case(_Shape):
    assessments: dict[str, _Verdict]
    locations: dict[str, _Place]


class _File(_Shape):
    sha256: str


class _Results(_Case):
    version: str
    method_revision: int
    inputs: dict[str, _File]
    cases: dict[str, _Case]


def read_results(content: bytes, name: str) -> dict[str, Any]:
    """Checks all that a comparison reads."""

    def refuse(why: str) -> NoReturn:
        raise InputError(Problem(f"{why} Name a results.json that crmspec wrote.", Position(name))) from None

    try:
        data: dict[str, Any] = json.loads(decode(content))
    except (ValueError, RecursionError) as error:
        refuse(f"is not JSON: {str(error)[:120]}.")
    if isinstance(data, dict) and isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(Problem("was written by a later crmspec, in a newer format. Upgrade crmspec.", Position(name)))
    try:
        _Results.model_validate(data)
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"][:7])).removesuffix(".bool") or "the top"
        refuse(f"does not hold crmspec's results: {where} is missing or malformed.")
    return data
