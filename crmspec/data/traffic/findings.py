"""What cleaning found and did, row by row, in a form that can go back to the State."""

from dataclasses import dataclass
from enum import Enum, auto

import polars as pl

from crmspec.data.traffic.codes import Labels
from crmspec.data.traffic.reports import EPOCH, NO_TIME

USED, CORRECTED, REJECTED = "used", "corrected", "rejected"


class CleaningRule(Enum):
    not_a_report = "The row has no waypoint and no time"
    no_callsign = "The callsign is missing"
    no_time = "The date or time is missing or unreadable"
    no_level = "The level is missing or unreadable"
    unknown_fix = "The waypoint is missing, or not in the table of waypoints"
    mistyped_fix = "The waypoint is in the table of corrections"
    mistyped_type = "The aircraft type is in the table of corrections"
    unknown_type = "The aircraft type is missing or not known"
    duplicate = "Another row has this flight at this waypoint"
    shared_callsign = "Other reports of this callsign at this time do not fit this flight"
    impossible_speed = "The times and waypoints give an impossible speed"
    stray_report = "The time does not fit the flight's other reports"
    no_route = "No route joins the waypoints, or it is not known which was flown"
    off_route = "The route given is not known, or does not join the waypoints"
    single_report = "The flight has only this report"
    no_direction = "The direction of flight is not given"
    between_levels = "The level is not a cruising level"
    doubtful_level = "The level is 0, or looks like one in the band that lacks a zero or is in metres"
    outside_band = "The level is outside the band"
    against_allocation = "The route does not have this level in this direction"


class Action(Enum):
    noted = 0
    joined = auto()
    direction_assumed = auto()
    replaced = auto()
    both_levels = auto()
    level_carried = auto()
    shortest_way = auto()
    extended = auto()
    bridged = auto()
    report_dropped = auto()
    flight_dropped = auto()


_ACTIONS = {
    Action.noted: "Used as given",
    Action.joined: "Joined into one flight",
    Action.direction_assumed: "Taken to enter here at an end of the route, and elsewhere to keep the semicircular rule",
    Action.replaced: "Replaced by ",
    Action.both_levels: "Merged; the flight counts at either level",
    Action.level_carried: "Level taken from the flight's other reports",
    Action.shortest_way: "Taken along the shortest way",
    Action.extended: "Flown along the whole route at the type's speed",
    Action.bridged: "Report replaced by the flight's path between its other reports",
    Action.report_dropped: "Report left out",
    Action.flight_dropped: "Flight left out",
}
RULES = list(CleaningRule)


@dataclass(frozen=True)
class Findings:
    """`frame` has numbers for names, and each row's status. `table` spells it out."""

    frame: pl.DataFrame
    files: list[str]
    fixes: list[str]
    vias: list[str]
    types: list[str]
    labels: Labels
    unreadable: list[pl.DataFrame]

    def __len__(self) -> int:
        return self.frame.height

    def rows_by_status(self) -> dict[tuple[int, str], int]:
        """How many rows of each file have a finding, by their status."""
        counts = self.frame.group_by("file", "status").agg(pl.col("row").n_unique())
        return {(file, status): rows for file, status, rows in counts.iter_rows()}

    @staticmethod
    def has_rule(*rules: CleaningRule) -> pl.Expr:
        return pl.col("rule").is_in([RULES.index(rule) for rule in rules])

    def summary(self) -> list[tuple[CleaningRule, str, int]]:
        """Each rule and action, with its number of rows."""
        counts = self.frame.group_by("rule", "action").agg(pl.struct("file", "row").n_unique()).sort("rule", "action")
        return [
            (RULES[rule], _ACTIONS[Action(action)].removesuffix(" by "), n) for rule, action, n in counts.iter_rows()
        ]

    def table(self, where: pl.Expr | None = None, most: int | None = None) -> pl.DataFrame:
        frame = (self.frame if where is None else self.frame.filter(where)).slice(0, most)
        frame = frame.with_columns(
            number=pl.col("file").cast(pl.Int32),
            file=_named("file", self.files),
            callsign=self.labels.decode(frame["callsign"].to_numpy()),
            waypoint=_named("fix", self.fixes),
            route=_named("via", self.vias),
            type=_named("type", self.types),
            time=pl.from_epoch(pl.when(pl.col("time") != NO_TIME).then(pl.col("time").cast(pl.Int64) + EPOCH)),
            level=pl.when(pl.col("level") >= 0).then("level"),
            rule=_named("rule", [rule.name for rule in RULES]),
            finding=_named("rule", [rule.value for rule in RULES]),
            action=_named("action", list(_ACTIONS.values())) + self._replacement(),
        )
        if self.unreadable:
            cells = pl.concat(self.unreadable).rename({"file": "number"})
            cells = cells.group_by("number", "row", "rule").agg(pl.col("cell").str.join(", "))
            frame = frame.join(cells, on=["number", "row", "rule"], how="left", maintain_order="left")
            frame = frame.with_columns(finding=pl.col("finding") + (': "' + pl.col("cell") + '"').fill_null(""))
        return frame.select(
            "file",
            "row",
            "status",
            "rule",
            "finding",
            "action",
            "callsign",
            "type",
            "route",
            "waypoint",
            "time",
            "level",
        )

    def _replacement(self) -> pl.Expr:
        rule = pl.col("rule")
        return (
            pl.when(pl.col("action") != Action.replaced.value)
            .then(pl.lit(""))
            .when(rule == RULES.index(CleaningRule.mistyped_fix))
            .then(_named("new", self.fixes))
            .when(rule == RULES.index(CleaningRule.mistyped_type))
            .then(_named("new", self.types))
            .otherwise("FL" + pl.col("new").cast(pl.String))
        )


def _named(column: str, names: list[str]) -> pl.Expr:
    number = pl.col(column).cast(pl.Int64)
    return pl.lit(pl.Series([*names, None], dtype=pl.String)).gather(
        pl.when(number.is_between(0, len(names) - 1)).then(number).otherwise(len(names))
    )


def with_status(frame: pl.DataFrame) -> pl.DataFrame:
    """Sort the findings, and give each the status of its row. `kept` says that a report of the row is in a flight."""
    action = pl.col("action")
    stands = (
        ((pl.col("kept") > 0) | action.is_in([Action.bridged.value, Action.both_levels.value]))
        .any()
        .over("file", "row")
    )
    changed = (action >= Action.replaced.value).any().over("file", "row")
    status = pl.when(~stands).then(pl.lit(REJECTED)).when(changed).then(pl.lit(CORRECTED)).otherwise(pl.lit(USED))
    return (
        frame.sort("file", "row", "rule", "action", "time")
        .unique(["file", "row", "rule", "action", "new"], keep="first", maintain_order=True)
        .with_columns(status=status.cast(pl.Enum([USED, CORRECTED, REJECTED])))
    )
