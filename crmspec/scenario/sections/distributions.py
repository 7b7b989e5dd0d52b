"""Distributions of height and of lateral deviation."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, slots
from crmspec.scenario.sections.fits import Measurements, Offsets, ReportedDeviations
from crmspec.scenario.sections.tables import TableSettings
from crmspec.scenario.tree import Branch, Given

# The keys that each family takes, beside `family` and, as a part of a mixture, `weight`.
FAMILY_KEYS = {
    "gaussian": ("sd", "rnp", "mean"),
    "laplace": ("scale", "sd", "rnp", "mean"),
    "generalised_laplace": ("sd", "shape", "mean"),
    "mixture": ("parts", "mean"),
    "groups": ("table", "fit", "weighting", *TableSettings.model_fields),
    "fitted": ("fit", "offsets"),
}
_WEIGHT_TOLERANCE = 1e-9


def _replaced_by_fit(layer: Branch, given: str, *settings: str) -> list[str]:
    """`fit` and `given` replace each other. They are not `forms`, since a form would overrule the fit's own terms."""
    return [given, *settings] * bool(layer.at("fit")) + ["fit"] * bool(layer.at(given))


def _check_one_source(branch: Branch, at: str, given: str) -> Iterator[Problem]:
    if branch.at(given) and (fit := branch.at("fit")):
        yield Problem(f'"{given}" and "fit" are two forms of one input. Keep one.', fit.position, at)


class EstimatedWeight(Section):
    """The upper confidence bound on a share, from a count of events."""

    # Of the errors that `fit` counts. They are read by `read_DIMENSION_reports` in crmspec.data.DIMENSION_reports.
    dimension: ClassVar[str] = "lateral"
    # What `out_of` counts.
    population: ClassVar[str] = "flights"

    events: Annotated[int, kinds.Numeric(low=0, whole=True)] = key("Events observed", "k")
    out_of: kinds.Positive = key("Flights observed", "n")
    confidence: kinds.Confidence = key("One-sided confidence level", "c")
    fit: kinds.DataFile | ReportedDeviations = key("Reported lateral deviations, to count the events from")

    @classmethod
    def displaced_by(cls, layer: Branch) -> list[str]:
        return _replaced_by_fit(layer, "events")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from _check_one_source(branch, at, "events")
        if branch.value("events", 0) > branch.value("out_of", math.inf):
            yield Problem('"events" is more than "out_of". Correct one of them.', branch.position, at)


class Distribution(TableSettings):
    forms = ("sd", "scale", "rnp")

    family: Literal["gaussian", "laplace", "generalised_laplace", "mixture", "groups", "fitted"] = key("Family")
    shape: Annotated[float, kinds.Numeric(low=0.2, high=10)] = key("Shape: 1 is Laplace, 2 Gaussian", r"\beta")
    weight: kinds.Share | EstimatedWeight = key("Weight in the mixture", "w")
    table: kinds.File = key("The table of monitoring groups")
    fit: kinds.DataFile | Measurements = key("The measurements to fit to")
    weighting: Literal["table", "equal", "traffic"] = key("How the groups are weighted", default="table")

    @classmethod
    def _foreign_keys(cls, branch: Branch) -> list[str]:
        family = branch.value("family")
        return [name for name in slots(cls) if family and name not in ("family", "weight", *FAMILY_KEYS[family])]

    @classmethod
    def displaced_by(cls, layer: Branch) -> list[str]:
        replaced = _replaced_by_fit(layer, "table", *TableSettings.model_fields)
        return super().displaced_by(layer) + cls._foreign_keys(layer) + replaced

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        family = branch.value("family")
        if family is None and branch.at("fit"):
            message = (
                'has "fit" but no family. Add "family: groups" for heights, or "family: fitted" for cross-track errors.'
            )
            yield Problem(message, branch.position, at)
        yield from _check_one_source(branch, at, "table")
        for name in cls._foreign_keys(branch):
            if entry := branch.entries.get(name):
                message = f"is not a parameter of {family}, which takes {', '.join(FAMILY_KEYS[family][:4])}."
                yield Problem(f"{message} Remove it, or change the family.", entry.position, f"{at}.{name}")
        if isinstance(parts := branch.at("parts"), Branch) and parts.entries:
            yield from _check_weights(parts, f"{at}.parts")


def _check_weights(parts: Branch, at: str) -> Iterator[Problem]:
    weights = {name: part.at("weight") for name, part in parts.entries.items() if isinstance(part, Branch)}
    stated = [weight.value for weight in weights.values() if isinstance(weight, Given)]
    if None in stated or len(weights) < len(parts.entries):
        return
    open_parts = [name for name, weight in weights.items() if weight is None]
    total = math.fsum(stated)
    if len(open_parts) > 1:
        yield Problem(f"{' and '.join(open_parts)} have no weight. Only one part may leave it out.", parts.position, at)
    elif not open_parts and len(stated) < len(weights):
        yield Problem("with an estimated weight, one part must take the rest. Remove its weight.", parts.position, at)
    elif total > 1 + _WEIGHT_TOLERANCE or (not open_parts and total < 1 - _WEIGHT_TOLERANCE):
        message = f"the weights sum to {total:.10g}, not 1. Correct them, or leave one out to take the rest."
        yield Problem(message, parts.position, at)


class HeightDistribution(Distribution):
    sd: kinds.Height = key("Standard deviation", r"\sigma")
    scale: kinds.Height = key("Scale", "b")
    rnp: kinds.Height = key("95 % containment", "r")
    mean: kinds.SignedHeight = key("Mean", r"\mu")
    parts: "dict[str, HeightDistribution]" = key("Part of a mixture", "f_i")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        if branch.value("family") == "fitted":
            yield Problem('heights are fitted by monitoring group. Write "family: groups".', branch.position, at)
        if (weight := branch.at("weight")) and branch.at("weight.fit"):
            message = "counts lateral deviations only. For height deviations use operational.reports."
            yield Problem(message, weight.position, f"{at}.weight.fit")
        yield from super().check(branch, at, whole)


class LateralDistribution(Distribution):
    sd: kinds.Distance = key("Standard deviation", r"\sigma")
    scale: kinds.Distance = key("Scale", "b")
    rnp: kinds.Distance = key("95 % containment (RNP)", "r")
    mean: kinds.SignedDistance = key("Mean, to the right of the aircraft's own track", r"\mu")
    parts: "dict[str, LateralDistribution]" = key("Part of a mixture", "f_i")
    offsets: Offsets = key("Shares of the offsets, in place of the fitted ones")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        if branch.value("family") == "groups":
            yield Problem("monitoring groups describe height only. Choose another family.", branch.position, at)
        yield from super().check(branch, at, whole)
