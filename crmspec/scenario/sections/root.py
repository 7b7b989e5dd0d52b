"""The top of a scenario file, and the partial scenarios that locations and cases hold."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pydantic import create_model

from crmspec.assessments import SECTIONS
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, Slot, key
from crmspec.scenario.sections.aircraft import Aircraft, HeightKeeping
from crmspec.scenario.sections.airspace import Airspace
from crmspec.scenario.sections.analysis import History, Previous, Uncertainty
from crmspec.scenario.sections.compare import ComparedCase
from crmspec.scenario.sections.document import Document, ReportSettings
from crmspec.scenario.sections.targets import Growth, Targets
from crmspec.scenario.sections.tls_derivation import TlsDerivation
from crmspec.scenario.sections.traffic import Traffic
from crmspec.scenario.tree import Basis


class _SharedInputs(Section):
    tls: Targets = key("Target levels of safety, in fatal accidents per flight hour")
    growth: Growth = key("Growth of traffic")
    airspace: Airspace = key("The airspace")
    aircraft: Aircraft = key("The mean aircraft")
    traffic: Traffic = key("Sources of traffic")
    height_keeping: HeightKeeping = key("Height keeping")


def _assessment_sections() -> dict[str, Any]:
    """Each is the class of its name, in the module of its name."""
    return {
        name: (getattr(import_module(f"{__package__}.{name}"), name.title()), key(f"The {name} assessment"))
        for name in SECTIONS
    }


if TYPE_CHECKING:
    _AssessedInputs = _SharedInputs
else:
    _AssessedInputs = create_model("AssessedInputs", __base__=_SharedInputs, **_assessment_sections())


class Inputs(_AssessedInputs):
    """The sections whose keys are terms."""

    tls_derivation: TlsDerivation = key("Target levels of safety, derived from accident data")
    accept: dict[str, kinds.Reason] = key("Caveats that the analyst accepts: each id, with the reason")


class Location(Inputs):
    is_layer = True

    title: kinds.Text = key("A title, for the report")


class Case(Location):
    locations: dict[str, Location] = key("Places assessed separately, each a partial scenario")


class Root(Case):
    format: kinds.Whole = key("The version of the scenario language")
    extends: kinds.Names = key("The scenario file that this one builds on, or a preset such as preset:cautious")
    basis: Basis = key("Whether the values in this file are your own, borrowed or invented, where a value does not say")
    cases: dict[str, Case] = key("Variations, each a partial scenario")
    compare: dict[str, ComparedCase] = key("Figures from elsewhere, to show beside the computed ones")
    uncertainty: Uncertainty = key("Propagate the uncertainty of the inputs to the risks")
    previous: Previous = key("The previous assessment, for a chapter on what changed")
    history: History = key("Earlier results.json files or reports, for the trend over the years")
    document: Document = key("Document control")
    report: ReportSettings = key("The report's look and the analyst's own sections")


@cache
def slot_at(name: str) -> Slot | None:
    """The declaration of the key with this dotted name, if a scenario can hold one."""
    parent, _, last = name.rpartition(".")
    above = slot_at(parent) if parent else Slot(section=Root)
    return above.child(last) if above else None
