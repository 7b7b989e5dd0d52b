"""The look of a report: the organisation's colours, paper and words for charts."""

from dataclasses import dataclass

from crmspec.report.chart_words import ChartWords
from crmspec.report.figure_files import Figures
from crmspec.scenario.scenario import Scenario

INK, MUTED, RULE, ALARM = "#1c2530", "#5b6773", "#d5dbe1", "#b3261e"


@dataclass(frozen=True)
class Theme:
    """`band` is the organisation's main colour as it is, and `primary` the same made dark enough to read on white.

    `figures` gathers every chart that is drawn in this theme.
    """

    band: str
    primary: str
    accent: str
    paper: str
    words: ChartWords
    figures: Figures

    @classmethod
    def of(cls, scenario: Scenario, figures: Figures | None = None) -> "Theme":
        main, accent, paper = (scenario.setting(f"report.{n}") for n in ("colours.primary", "colours.accent", "paper"))
        return cls(main, _readable(main), accent, paper, ChartWords(scenario), figures or Figures())

    @property
    def on_band(self) -> str:
        return "white" if self.band == self.primary else INK

    @property
    def series(self) -> list[str]:
        """Colours for the series of a chart. Each series also differs in marker or hatching."""
        return [self.primary, self.accent, "#2a8a7a", "#7a5aa6", "#8a7a1e", "#4f9bd1", "#a8457a", MUTED]


def _readable(colour: str) -> str:
    """Darkened until its contrast with white is about the 4.5 that WCAG asks for."""
    red, green, blue = (channel / 255 for channel in bytes.fromhex(colour[1:]))
    luminance = 0.2126 * red**2.2 + 0.7152 * green**2.2 + 0.0722 * blue**2.2
    scale = (0.18 / max(luminance, 0.18)) ** (1 / 2.2)
    return "#" + bytes(round(255 * channel * scale) for channel in (red, green, blue)).hex()
