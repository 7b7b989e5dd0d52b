"""The terms that traffic samples give about themselves."""

from crmspec.resolve.meanings import describe

describe("traffic.rejected_share", title="Share of flights rejected, wholly or in part")
describe("traffic.approved_share", title="Share of flights by aircraft approved for RVSM")
describe("traffic.rows.used", title="Rows used as given")
describe("traffic.rows.corrected", title="Rows used after a correction")
describe("traffic.rows.rejected", title="Rows rejected")
describe("traffic.reports.*.flight_time", title="Flight time in the sample by itself", symbol="T_s", unit="h")

_EACH = "traffic.routes|months.*"
describe(f"{_EACH}.flights", title="Flights", symbol="N")
describe(f"{_EACH}.flight_time", title="Flight time", symbol="T", unit="h")
describe(f"{_EACH}.speed", title="Mean ground speed, weighted by flight time", symbol="V", unit="kt")
describe(f"{_EACH}.same|opposite.passings", title="Passings", symbol="N_{pass}")
describe(f"{_EACH}.same|opposite.pairs", title="Proximate pairs", symbol="N_{pairs}")
describe(f"{_EACH}.crossing.pairs", title="Crossing pairs", symbol="N_{pairs}")
describe(f"{_EACH}.crossing.proximities", title="Crossing proximities", symbol="N_{prox}")
