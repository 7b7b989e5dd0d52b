"""Sentences that a template's macros write, as plain text for Python to measure, hash or draw."""

from collections.abc import Callable
from functools import cache

from markupsafe import Markup

from crmspec.formatting import against
from crmspec.inputs import InputFile
from crmspec.local_risk import REGION, LocalRisk
from crmspec.report import sandbox
from crmspec.scenario.scenario import Scenario

_TEMPLATES = ("phrases.html", "summary_sentences.html")


class Wording:
    """The macros of the two templates that word the summary. Call it with a macro's name and arguments."""

    def __init__(self, overrides: dict[str, InputFile]) -> None:
        self._overrides = overrides
        jinja = sandbox.environment(overrides)
        with sandbox.template_faults(overrides):
            self.macros: dict[str, Callable[..., object]] = {
                name: macro for path in _TEMPLATES for name, macro in vars(jinja.get_template(path).module).items()
            }

    def __call__(self, macro: str, /, *values: object, **named: object) -> str:
        with sandbox.template_faults(self._overrides):
            text = Markup(self.macros[macro](*values, **named)).unescape()
        # `split` alone would also take the no-break spaces of the figures.
        return " ".join(filter(None, text.replace("\n", " ").split(" ")))


@cache
def bundled_wording() -> Wording:
    return Wording({})


def wording_of(scenario: Scenario) -> Wording:
    overrides = sandbox.overrides(scenario)
    return bundled_wording() if overrides.keys().isdisjoint(_TEMPLATES) else Wording(overrides)


def shown_risk(risk: LocalRisk | None, several: bool) -> dict[str, object] | None:
    """A risk for a template. Its location is named only where there are `several`."""
    if risk is None:
        return None
    shown, tls = against(risk.risk, risk.tls)
    return {
        "value": risk.risk,
        "target": risk.tls,
        "risk": shown,
        "tls": tls,
        "times_tls": risk.times_tls,
        "is_over": risk.is_over,
        "location": risk.location if several else None,
        "is_region": risk.location == REGION,
        "year": risk.year,
    }
