"""The look of a report: the organisation's colours and paper."""

from dataclasses import dataclass

from crmspec.scenario.scenario import Scenario

INK, MUTED, RULE, ALARM = "#1c2530", "#5b6773", "#d5dbe1", "#b3261e"


@dataclass(frozen=True)
class Theme:
    primary: str
    accent: str
    paper: str

    @classmethod
    def of(cls, scenario: Scenario) -> "Theme":
        return cls(*(scenario.setting(f"report.{name}") for name in ("colours.primary", "colours.accent", "paper")))

    @property
    def series(self) -> list[str]:
        """Colours for the series of a chart. Each series also differs in marker or hatching."""
        return [self.primary, self.accent, "#2a8a7a", "#7a5aa6", "#8a7a1e", "#4f9bd1", "#a8457a", MUTED]
