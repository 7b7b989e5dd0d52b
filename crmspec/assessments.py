"""The table of assessments. To add one, write its own files (docs/development.md) and one entry here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Assessment:
    """One collision risk that is held against a target level of safety (TLS)."""

    name: str
    title: str
    # The term that holds the risk.
    risk: str
    # The section of a scenario that asks for it. Its module, its chapter and its template have this name too.
    section: str
    # ICAO's target, as a scenario would write it, and the symbol of the target in LaTeX.
    default_tls: str
    tls_symbol: str
    # Risks in different dimensions add, so they must share a derived target. In one dimension they do not.
    dimension: str
    # Other sections that also put it in the results, if only as not assessed.
    also_with: tuple[str, ...] = ()
    # A data source of its own, in crmspec.resolve.sources. It runs after the shared ones.
    source: str | None = None
    # Keys of other sections that it may read. Beside it, a section that holds nothing else asks for no assessment.
    borrows: tuple[str, ...] = ()

    @property
    def tls(self) -> str:
        """The term that holds the target."""
        return f"tls.{self.name}"

    @property
    def sections(self) -> tuple[str, ...]:
        return self.section, *self.also_with


ASSESSMENTS = {
    assessment.name: assessment
    for assessment in (
        Assessment("lateral", "Lateral", "lateral.risk", "lateral", "5e-9", "TLS_y", dimension="lateral"),
        Assessment(
            "longitudinal",
            "Longitudinal",
            "longitudinal.risk",
            "longitudinal",
            "5e-9",
            "TLS_x",
            dimension="longitudinal",
            source="following",
            borrows=("vertical.py_same", "vertical.track_keeping"),
        ),
        Assessment(
            "vertical_technical",
            "Technical vertical",
            "vertical.technical_risk",
            "vertical",
            "2.5e-9",
            "TLS_z",
            dimension="vertical",
            also_with=("operational",),
        ),
        Assessment(
            "vertical_total",
            "Total vertical",
            "vertical.total_risk",
            "operational",
            "5e-9",
            "TLS_{total}",
            dimension="vertical",
            also_with=("vertical",),
        ),
    )
}
SECTIONS = tuple(assessment.section for assessment in ASSESSMENTS.values())
