"""Mid-air collision risk assessments as code. The names in `__all__` are the whole public interface."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from crmspec.errors import InputError
from crmspec.version import __version__

if TYPE_CHECKING:
    from crmspec.results.results import Results
    from crmspec.scenario.scenario import Scenario

__all__ = ["InputError", "__version__", "assess", "load", "render"]

# The imports below wait until they are needed, so that a worker process or `--help` does not pay for them all.


def load(path: str | os.PathLike[str], *, changes: Iterable[str] = ()) -> "Scenario":
    """Read and validate a scenario. `changes` are TERM=VALUE texts, as `--set` takes. Raises InputError."""
    from crmspec.scenario.scenario import load_scenario

    return load_scenario(Path(path), [changes] if isinstance(changes, str) else list(changes))


def assess(scenario: "Scenario") -> "Results":
    """Resolve every term. `results.data` is results.json as a dict. Raises InputError."""
    from crmspec.pipeline import assess_scenario

    return assess_scenario(scenario)


def render(results: "Results", folder: str | os.PathLike[str], *, pdf: bool = True) -> list[Path]:
    """Write results.json, results.xlsx, report.html, report.pdf and any side tables, and return their paths.

    With `pdf=False` it writes results.json alone. Raises InputError, also where the PDF alone could not be made.
    """
    from crmspec.report.outputs import write_outputs

    written = write_outputs(results, Path(folder), report=pdf)
    if written.pdf_failure:
        raise InputError(written.pdf_failure)
    return written.paths
