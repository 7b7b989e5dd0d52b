"""The folder of a monitoring year: a scenario, the blank forms, and the folders into which they come back."""

import json
import re
from collections.abc import Sequence

from crmspec.data.names import fold
from crmspec.errors import InputError
from crmspec.forms.catalogue import FOR_STATES, NETWORK

UNNAMED_FIR = "my-fir"
_FIR_NAME = re.compile(r"(?!(?i:con|prn|aux|nul|com\d|lpt\d)$)\w([\w '’()&-]{0,58}[\w)])?")

_SCENARIO = """\
# yaml-language-server: $schema=scenario.schema.json
#
# 1. Fill in the two workbooks in network/, and send those in blank-forms/ to each State.
# 2. Put what comes back in the folders of its FIR, under firs/. The files may have any names.
# 3. crmspec run scenario.yaml
format: 1
title: {title}

# Published values for what the forms do not give, such as Pz(1000) and Py(0). A value of your own replaces one.
extends: preset:cautious

# Each folder in firs/ is a FIR. One that is listed here stays in the assessment even if its folder is lost.
{locations}

airspace:
  waypoints: network/waypoints.xlsx
  airways: network/airways.xlsx
  # verdict: region    # judge the mean by flight time, and not the worst FIR

traffic:
  reports:
    form-4:
      table: firs/{{location}}/traffic/**/*

vertical: {{}}

operational:
  reports:
    lhd:
      table: firs/{{location}}/deviations/**/*
      returns: firs/{{location}}/movements/**/*
      {period}

# document:
#   organisation: Your agency
#   reference: RMA-001
#   signatories: {{author: {{name: Your name}}}}
"""
_NO_PERIOD = "# period: {from: 2025-01, to: 2025-12}    # without it, the months that the forms hold"


def annual_files(firs: Sequence[str] = (), year: int | None = None, title: str = "") -> dict[str, bytes]:
    """By path. The same arguments give the same bytes."""
    _check_names(firs)
    listed = "".join(f"\n  {json.dumps(fir, ensure_ascii=False)}: {{}}" for fir in firs)
    scenario = _SCENARIO.format(
        title=title or f"RVSM collision risk assessment{f' for {year}' if year else ''}",
        locations=f"locations:{listed}" if firs else "# locations: {North: {}, South: {}}",
        period=f"period: {{from: {year}-01, to: {year}-12}}" if year else _NO_PERIOD,
    )
    return {
        "scenario.yaml": scenario.encode(),
        **{f"network/{form.file}": form.workbook() for form in NETWORK},
        **{f"blank-forms/{form.file}": form.workbook() for form in FOR_STATES.values()},
        # git and zip drop a folder that holds nothing.
        **{f"firs/{fir}/{folder}/.gitkeep": b"" for fir in firs or [UNNAMED_FIR] for folder in FOR_STATES},
    }


def _check_names(firs: Sequence[str]) -> None:
    for index, fir in enumerate(firs):
        if not _FIR_NAME.fullmatch(fir):
            raise InputError(
                f'--fir: "{fir[:70]}" cannot name a folder. Use up to 60 letters, digits, spaces and hyphens.'
            )
        if fold(fir) in map(fold, firs[:index]):
            raise InputError(f'--fir: "{fir}" is given twice. Name each FIR once.')
