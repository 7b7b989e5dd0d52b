"""The traffic at a wrong level, from its density."""

from crmspec.resolve.meanings import describe

describe("vertical.density", title="Other aircraft per NM on one path and level", symbol=r"\rho", unit="/NM")
describe(
    "vertical.speed_difference",
    title="Mean difference in speed between flights on one path and direction",
    symbol=r"\Delta V_{all}",
    unit="kt",
)
