"""The two examples that read their reports from tables."""

import pytest

from crmspec.report.document import report_html
from tests.support import EXAMPLES, assess, close, values


@pytest.fixture(scope="module")
def corridor():
    return assess(EXAMPLES / "eur-sam-2016/scenario.yaml")


@pytest.fixture(scope="module")
def afi():
    return assess(EXAMPLES / "afi-2005/scenario.yaml")


@pytest.mark.parametrize(
    ("location", "same", "opposite", "total", "gap"),
    [
        ("Canaries", 1.63, 0, 1.0468e-7, 0.01),
        ("SAL1", 0.25, 0, 2.7494e-8, 0.025),
        ("SAL2", 0.25, 0, 1.7021e-8, 0.01),
        ("Dakar1", 1.33, 1, 1.4628e-6, 0.01),
        ("Dakar2", 1.33, 1, 1.9907e-6, 0.01),
        ("Recife", 0.0833, 0.0333, 8.1989e-8, 0.01),
    ],
)
def test_tables_89_to_96_of_the_corridor(corridor, location, same, opposite, total, gap):
    found = values(corridor, location)
    for direction, hours in (("same", same), ("opposite", opposite)):
        events = [n[:-9] for n in found if n.startswith("operational.wrong_level.") and found[n] == direction]
        assert sum(found[f"{event}duration"] for event in events) == close(hours, 0.003)
    assert found["vertical.total_risk"] == close(total, gap)


def test_inferring_direction_more_than_quadruples_the_canaries(corridor):
    inferred = values(corridor, "Canaries", "inferred-direction")
    assert [name for name, value in inferred.items() if value == "opposite"] == [
        "operational.wrong_level.lhd-C7.direction"
    ]
    assert inferred["vertical.total_risk"] > 4 * values(corridor, "Canaries")["vertical.total_risk"]


def test_the_corridor_chapter_has_all_30_reports_and_the_duplicates(corridor):
    page = report_html(corridor)
    assert page.count("<td>wrong level, ") == 30 + 5
    assert "likely duplicate of D9" in page
    assert "likely duplicate of C9" in page


def test_table_4_4_of_afi(afi):
    bins = afi.resolution.base["all"].counted["deviations"].details.bins
    printed = {0: 0.8308, 1: 0.16436, 2: 0.00471, 3: 0.00014, 4: 4.6e-6, 5: 1.1e-7, 7: 4.1e-6, 8: 2.6e-12, 17: 1.6e-6}
    assert [bins.combined[index] for index in printed] == close(list(printed.values()), 0.03)
    assert [bins.combined_or_beyond[index] for index in (5, 7, 8)] == close([5.8e-6, 5.7e-6, 1.6e-6], 0.03)


def test_afi_incidents_in_both_models(afi):
    for case, crossed, wrong in ((None, 3.75e-9, 26.05e-9), ("conditional", 41.8e-9, 265.4e-9)):
        found = values(afi, case=case)
        assert found["operational.levels_crossed_risk"] == close(crossed, 0.007)
        assert found["operational.wrong_level_risk"] == close(wrong, 0.007)


def test_the_fitted_tail_lies_among_the_reports_four_and_is_shown_beside_them(afi):
    fitted = values(afi, case="fitted-tail")
    assert 18.0e-8 < fitted["operational.large_deviations.pz"] < 42.3e-8
    assert fitted["operational.large_deviations.pz"] == close(values(afi)["operational.large_deviations.tail.pz"])
    page = report_html(afi)
    assert all(f"<td>Stated: sd {sd} ft" in page for sd in (480, 600, 1200, 2400))


def test_the_tail_follows_the_flight_time_without_a_new_fit(afi):
    graph, term = afi.resolution.base["all"].graph, "operational.reports.radar.flight_time"
    refitted = values(assess(EXAMPLES / "afi-2005/scenario.yaml", f"{term}=400000 h"))
    weight = "operational.large_deviations.tail.weight"
    assert graph.with_values({term: 400_000.0}).value(weight) == close(refitted[weight], 0.05)
