"""The charts of the analyses: elasticities, bands of uncertainty, and sweeps."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.sweep import Sweep
from crmspec.analysis.uncertainty.wording import points
from crmspec.formatting import number
from crmspec.report import charts
from crmspec.report.theme import ALARM, INK, MUTED, Theme
from crmspec.report.wording import Wording, bundled_wording
from crmspec.results.contract import SampledAssessment, Verdict
from crmspec.results.verdicts import projected_risks

_LONGEST_TITLE = 62
_GREY = "#aab4be"
_PER_HOUR = "Fatal accidents per flight hour"


@dataclass(frozen=True)
class Bar:
    title: str
    elasticity: float
    can_be_changed: bool = False
    data_held: bool = False


def elasticities(theme: Theme, panels: Mapping[str, Sequence[Bar]]) -> str:
    """A panel of bars for each risk. Each has its own scale, since an overlap's tail would dwarf all the others."""

    def paint(all_axes: list[Axes]) -> None:
        for axes, (title, bars) in zip(all_axes, panels.items(), strict=True):
            values = [bar.elasticity for bar in bars]
            colours = [theme.primary if bar.can_be_changed else _GREY for bar in bars]
            drawn = axes.barh(range(len(bars)), values, 0.68, color=colours)
            axes.bar_label(drawn, [f"{value:+.2f}".replace("-", "−") for value in values], padding=2, fontsize=7.5)
            titles = [charts.label(bar.title, _LONGEST_TITLE) + " †" * bar.data_held for bar in bars]
            axes.set_yticks(range(len(bars)), titles, fontsize=7.5)
            reach = 1.4 * max(map(abs, values))
            axes.set(xlim=(-reach, reach), ylim=(rows - 0.4, -0.6), xticks=[])
            axes.set_title(title, fontweight="bold")
            axes.vlines(0, -0.6, len(bars) - 0.4, color=MUTED, linewidth=0.6)
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)

    rows = max(map(len, panels.values()))
    return charts.draw_panels(theme, paint, len(panels), 1, len(panels) * (0.3 + 0.16 * rows), name="sensitivity")


def _risk_axis(axes: Axes, values: Sequence[float]) -> None:
    positive = [value for value in values if value > 0] or [1e-9]
    charts.log_axis(axes, "y", min(positive) / 1.5, max(positive) * 1.5)


def bands(
    theme: Theme, sampled: Mapping[str, SampledAssessment], verdicts: Mapping[str, Verdict], say: Wording | None = None
) -> str:
    """For each risk by year: the 5 % to 95 % band, the median, the point estimate and the TLS."""
    wording = say or bundled_wording()

    def paint(all_axes: list[Axes]) -> None:
        for axes, (name, assessment) in zip(all_axes, sampled.items(), strict=True):
            years = list(map(int, assessment["by_year"]))
            spreads = [year.get("times_tls", year) for year in assessment["by_year"].values()]
            low, middle, high = zip(*map(points, spreads), strict=True)
            projected = projected_risks(verdicts[name])
            if "times_tls" in assessment:
                point, tls = [risk.times_tls for risk in projected], 1.0
                axes.set_ylabel(theme.words("times_own_tls_axis"))
            else:
                point, tls = [risk.risk for risk in projected], projected[0].tls
                if not any(other.get_ylabel() == theme.words("risk_axis") for other in all_axes):
                    axes.set_ylabel(theme.words("risk_axis"))
            axes.fill_between(years, low, high, color=theme.primary, alpha=0.18, linewidth=0, label=theme.words("band"))
            axes.plot(years, middle, color=theme.primary, linestyle=":", label=theme.words("median"))
            axes.plot(years, point, color=INK, label=theme.words("point_estimate"))
            charts.target_line(axes, tls, words=theme.words("tls"))
            _risk_axis(axes, [*low, *high, *point, tls])
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
            axes.set(title=wording("result", FIGURES[name].title), xlim=(years[0], years[-1]))
        all_axes[0].figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)

    return charts.draw_panels(theme, paint, 1, len(sampled), 2.5, name="uncertainty")


def sweep_svg(theme: Theme, sweep: Sweep) -> bytes:
    values, names = [row["value"] for row in sweep["rows"]], list(sweep["rows"][0]["assessments"])

    def paint(all_axes: list[Axes]) -> None:
        for axes, name in zip(all_axes, names, strict=True):
            standings = [row["assessments"][name] for row in sweep["rows"]]
            risks, targets = [worst["risk"] for worst in standings], [worst["tls"] for worst in standings]
            axes.plot(values, risks, marker="o" if len(values) <= 50 else "", label="At the worst location")
            axes.plot(values, targets, color=ALARM, linestyle="--", linewidth=1.1, label="TLS")
            _risk_axis(axes, [*risks, *targets])
            if sweep["log"]:
                charts.log_axis(axes, "x", min(values), max(values))
            else:
                axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(float(f"{value:.10g}"))))
            now = set(sweep["now"].values())
            if len(now) == 1 and min(values) <= min(now) <= max(values):
                axes.axvline(min(now), color=MUTED, linestyle=":", label="Present value")
            axes.set(title=FIGURES[name].title + (f" in {sweep['year']}" if sweep["year"] else ""), ylabel=_PER_HOUR)
            axes.set_xlabel(charts.label(sweep["term"], 90) + (f" ({sweep['unit']})" if sweep["unit"] else ""))
            charts.legend_beside(axes)

    return base64.b64decode(charts.draw_panels(theme, paint, len(names), 1, 2.8 * len(names)).partition(",")[2])
