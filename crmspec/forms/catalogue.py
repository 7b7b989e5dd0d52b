"""The five forms. Those for the States have the fields of Forms 1, 2 and 4 in NLR-CR-2005-443, section 2.6."""

from crmspec.data.lhd.categories import SCHEMES
from crmspec.forms.form import TIME_OF_DAY, Field, Form, between, date, letters, one_of

_DAY = date("yyyy-mm-dd", "2025-03-31")
_LEVEL = between(10, 600)
_MOVEMENTS = between(0, 1_000_000)
_ONE_FIR = "Use one workbook for each flight information region (FIR)."
_TYPE = "The ICAO type designator, such as B738."
_WAYPOINT = "The name of the waypoint, as in the AIP."
_ROUTE = "The designator of the ATS route, such as UN741."

HEIGHT_DEVIATIONS = Form(
    "form-1-height-deviations.xlsx",
    "Form 1",
    "Form 1: large height deviations",
    (
        _ONE_FIR,
        "Write one row for each deviation of 300 ft or more from the assigned level, between FL290 and FL410.",
        "A flight that enters at another level than the coordinated one is a deviation too.",
        "If there was no deviation at all, write NIL in the first empty row, under Reference.",
        "The categories are these:",
        *(f"Category {code}: {category.title}." for code, category in SCHEMES["icao"].items()),
    ),
    (
        Field("Reference", "Your own number for the report. Do not use the callsign."),
        Field("Date", "The date of the deviation, in UTC.", _DAY, required=True),
        Field("Time (UTC)", "The time at which it started or was measured.", TIME_OF_DAY),
        Field("Flight identification", "The callsign. It serves only to find an event that is reported twice."),
        Field("Operator", "The ICAO designator or the name of the operator."),
        Field("State of operator", "The State that issued the operator's certificate."),
        Field("Aircraft type and series", _TYPE),
        Field("Registration", "The registration mark of the aircraft."),
        Field("State of registry", "The State in which the aircraft is registered."),
        Field("Serial number", "The maker's serial number of the aircraft."),
        Field("Mode S address", "The address of the aircraft, in hexadecimal."),
        Field("Air route", _ROUTE),
        Field("Geographical location", "The nearest waypoint, or the position."),
        Field("Transferring unit", "For a coordination error, the ATC unit that handed the flight over."),
        Field("Accepting unit", "For a coordination error, the ATC unit that took the flight."),
        Field("Assigned flight level", "The cleared or coordinated level, such as 350.", _LEVEL, required=True),
        Field("Observed flight level", "The level that was flown, such as 360 or 354.", _LEVEL, required=True),
        Field(
            "Total height deviation (ft)",
            "The difference in feet. Leave it empty if you give both levels.",
            between(-45_000, 45_000),
        ),
        Field(
            "Total time of deviation (s)",
            "The time at the wrong level or height, in seconds: five minutes are 300. Estimate it if you must.",
            between(0, 86_400),
            required=True,
        ),
        Field("Levels crossed", "How many levels the aircraft passed through without clearance.", between(0, 45)),
        Field("Category", "One letter. The sheet of instructions explains them.", one_of(*SCHEMES["icao"]), True),
        Field("Cause of deviation", "The cause, in a few words."),
        Field("Description of incident", "What happened, and how it ended."),
    ),
)

_BAND = "in the band FL290 – FL410"
MONTHLY_MOVEMENTS = Form(
    "form-2-monthly-movements.xlsx",
    "Form 2",
    "Form 2: monthly movements",
    (
        _ONE_FIR,
        "Write one row for each month. The flight hours of the year are worked out from these rows.",
        "A movement is one flight through the FIR. Count only its time between FL290 and FL410.",
        "If you leave the last column empty, Form 1 is taken to be complete for every month that has figures here.",
    ),
    (
        Field("Month", "The year and the month, such as 2025-03.", date("yyyy-mm", "2025-03"), required=True),
        Field("Total IFR movements for the month", "All IFR flights, at any level.", _MOVEMENTS),
        Field(
            f"Total monthly IFR movements {_BAND}",
            "Those that flew in the band. Leave it empty if it is not known; never write 0 for that.",
            _MOVEMENTS,
            required=True,
        ),
        Field(
            f"Average time per movement {_BAND}: level flight (min)",
            "The mean time of one flight, in minutes.",
            between(1, 900, "decimal"),
            required=True,
        ),
        Field(
            f"Average time per movement {_BAND}: climbing and descending (min)",
            "The mean time of one flight, in minutes. It is added to the time in level flight.",
            between(0, 120, "decimal"),
        ),
        Field(
            "LHD return",
            "Choose received if Form 1 has the month's deviations, nil if there was none, and missing if it is not "
            "known. Fill it in for every month, or for none.",
            one_of("received", "nil", "missing"),
        ),
    ),
)

TRAFFIC_SAMPLE = Form(
    "form-4-traffic-sample.xlsx",
    "Form 4",
    "Form 4: traffic sample",
    (
        _ONE_FIR,
        "List every flight between FL290 and FL410, by day and by night, for the whole days that the agency asks for.",
        "Write one row for each waypoint of a flight: where it enters the FIR, where it leaves, and those between.",
        "Repeat the date, the route, the callsign and the type in every row. You may paste rows from another system.",
    ),
    (
        Field("Date", "The date at this waypoint, in UTC.", _DAY, required=True),
        Field("Route", _ROUTE, required=True),
        Field("Callsign", "The callsign, as in the flight plan.", letters(2, 10), required=True),
        Field("Aircraft type", _TYPE, letters(2, 4), required=True),
        Field("Operator", "The ICAO designator of the operator."),
        Field("Departure aerodrome", "The ICAO location indicator.", letters(3, 4)),
        Field("Destination aerodrome", "The ICAO location indicator.", letters(3, 4)),
        Field("Nav equipment", "The best means of navigation on board.", one_of("GNSS", "INS", "VOR/DME", "other")),
        Field("Waypoint", _WAYPOINT, required=True),
        Field("Time at waypoint passing (UTC)", "Hours and minutes, such as 08:15.", TIME_OF_DAY, required=True),
        Field("Flight level", "The level at this waypoint, such as 350.", _LEVEL, required=True),
    ),
)

WAYPOINTS = Form(
    "waypoints.xlsx",
    "Waypoints",
    "The waypoints of the region",
    ("Write one row for each waypoint that the States may report, from section ENR 4 of their AIPs.",),
    (
        Field("Waypoint", _WAYPOINT, letters(2, 12), required=True),
        Field("Latitude", "As in the AIP, such as 225500N, or in degrees with a minus for south.", required=True),
        Field("Longitude", "As in the AIP, such as 0301500W, or in degrees with a minus for west.", required=True),
    ),
)

AIRWAYS = Form(
    "airways.xlsx",
    "Airways",
    "The airways of the region",
    (
        "Write one row for each waypoint of each route, from section ENR 3 of the AIPs.",
        "A route may run through many FIRs. List it once, from end to end.",
    ),
    (
        Field("Route", _ROUTE, required=True),
        Field("Sequence", "The place of the waypoint along the route: 1, 2, 3 and so on.", between(0, 10_000), True),
        Field("Waypoint", "Its name, as in the workbook of waypoints.", letters(2, 12), required=True),
    ),
)

NETWORK = (WAYPOINTS, AIRWAYS)
# By the folder of a FIR into which each goes when it comes back.
FOR_STATES = {"deviations": HEIGHT_DEVIATIONS, "movements": MONTHLY_MOVEMENTS, "traffic": TRAFFIC_SAMPLE}
