"""Fleets, aircraft types, monitoring groups and waypoints."""

import pytest

from crmspec.data.aircraft_types import aircraft_types
from crmspec.data.fleet import mean_dimensions, read_fleet
from crmspec.data.groups import Group, read_groups, traffic_weights
from crmspec.data.tables import TableOptions
from crmspec.data.waypoints import read_waypoints
from crmspec.errors import InputError

NONE = TableOptions()
GROUPS = "group,weight,mean (ft),laplace weight,gaussian sd (ft),laplace sd (ft)\n"


def test_mean_dimensions_leave_out_and_report_unknown_types(file):
    text = (
        "Tipo;Vuelos;Longitud (ft);Envergadura (ft);Altura (ft)\nx1;1;100;80;30\nX2;2;200;160;50\nX2;1\nX3;1\nTotal;5"
    )
    fleet = read_fleet([file(text)], NONE)
    mean = mean_dimensions(fleet.weights(fleet.basis()), fleet.types({}))
    assert (mean.length, mean.wingspan, mean.height) == pytest.approx((175, 140, 45))
    assert mean.not_found == {"X3": 0.2}
    assert mean_dimensions({"X3": 1}, {}) is None


def test_a_fleet_may_give_flight_time(file):
    fleet = read_fleet([file("type,flights,Flight hours\nA320,10,1:30\nB738,1,4.5\n")], NONE)
    assert fleet.weights(fleet.basis()) == {"A320": 1.5, "B738": 4.5}


def test_every_shipped_type_is_complete():
    types = aircraft_types()
    assert {"A20N", "A21N", "A35K", "B38M", "B78X", "BCS3", "E295", "GL7T"} <= types.keys()
    assert all(kind.dimensions and kind.speed and kind.groups for kind in types.values())
    assert all(kind.height < min(kind.length, kind.wingspan) / 2 for kind in types.values())


def test_a_users_table_overrides_value_by_value_in_the_faa_layout(file):
    text = (
        "ICAO_Code,FAA_Designator,Approach_Speed_knot,Wingspan_ft_without_winglets_sharklets,"
        "Wingspan_ft_with_winglets_sharklets,Length_ft,Tail_Height_at_OEW_ft\n"
        "A320,x,136,111,117,N/A,39\nZZZ1,x,136,,90,80,20\nZZZ2,x,136,70,,80,20\n"
    )
    types, shipped = aircraft_types([file(text)]), aircraft_types()["A320"]
    assert types["A320"].dimensions == (shipped.length, 117, 39)
    assert (types["A320"].speed, types["A320"].groups) == (shipped.speed, shipped.groups)
    assert (types["ZZZ1"].wingspan, types["ZZZ2"].wingspan) == (90, 70)


def test_groups(file):
    groups = read_groups([file(GROUPS + "A,0.5,-5,25 %,40,60\nB,1.5,2,0,30,\nC,0,0,,,50\n")], NONE)
    assert groups == [Group("A", 0.5, -5, 0.25, 40, 60), Group("B", 1.5, 2, 0, 30, None), Group("C", 0, 0, 1, None, 50)]


def test_traffic_weights_split_a_type_among_its_groups():
    groups = {"B744-5": (), "b744-10": (), "A320": (), "NEO": ("A321",), "ZZZ1": ()}
    flown = {"B744": 4, "A319": 1, "A320": 1, "A321": 1, "ZZZ1": 1, "B738": 2}
    weights, ungrouped = traffic_weights(groups, flown, aircraft_types())
    assert weights == pytest.approx({"B744-5": 0.2, "b744-10": 0.2, "A320": 0.2, "NEO": 0.1, "ZZZ1": 0.1})
    assert ungrouped == {"B738": 0.2}


def test_a_waypoint_may_be_repeated_in_another_notation(file):
    points = read_waypoints([file("Punto;Latitud;Longitud\nalpha;22,9167;-30,25\nALPHA;225500N;0301500W\n")], NONE)
    assert points.find(["ALPHA"]) == {"ALPHA": [(22.9167, -30.25)]}


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_fleet, "type,length (m)\nA320,37\n", 'needs a column "flights"'),
        (read_fleet, "type,flights\nA320,0\n", "has no flights"),
        (read_fleet, "type,flights\nA320,\nB738,2\n,3\n", "(?s):2  flights has no value.*:4  type has no value"),
        (read_fleet, "type,flights,length (m)\nA320,1,123\n", "outside 8 to 300 ft"),
        (read_fleet, "type,flights,length (m)\nA320,1,37\nA320,1,38\n", ":3  A320 is listed before"),
        (aircraft_types, "type,colour\nA320,white\n", "has no length"),
        (aircraft_types, "type,group\nA320,A\nA320,B\n", ":3  A320 is listed before"),
        (read_groups, GROUPS, "has no groups"),
        (read_groups, "group,mean (ft),DE weight,Gaussian sd (ft),DE sd (ft)\nA,0,0.3,40,60", '"DE weight" would be'),
        (read_groups, "group,mean (ft),sd DE (ft)\nA,0,60", "would be read as the gaussian sd"),
        (read_groups, GROUPS + "A,1,0,0.5,40,\n", 'needs a "laplace sd'),
        (read_groups, GROUPS + "A,1,0,0.5,0,40\n", 'needs a "gaussian sd'),
        (read_groups, GROUPS + "A,1,0,,40,40\n", 'no "laplace weight"'),
        (read_groups, GROUPS + "A,1,0,25,40,40\n", "not between 0 and 1"),
        (read_groups, GROUPS + "A,1,0,0,-40,\n", "negative sd"),
        (read_groups, GROUPS + "A,-1,0,0,40,\n", "is negative"),
        (read_groups, GROUPS + "A,0,0,0,40,\n", "weight of 0"),
        (read_groups, GROUPS + "A,1,0,0,40,\nB,,0,0,40,\n", ":3  weight has no value"),
        (read_groups, GROUPS + "A,1,0,0,40,\na,1,0,0,40,\n", "listed twice"),
        (lambda *table: read_waypoints(*table).find(["A"]), "name,lat,lon\nA,100,2\n", "not a latitude"),
    ],
)
def test_faults_are_named(file, read, text, message):
    with pytest.raises(InputError, match=message):
        read([file(text)], NONE)
