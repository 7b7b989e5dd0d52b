"""The usual headings of a traffic sample, in English, Spanish, Portuguese and French."""

from itertools import product

from crmspec.data.tables import Column, unread
from crmspec.data.tables.unread import RiskField

# English, then Spanish, Portuguese and French.
_FIX = (
    "fix, waypoint, point, wpt, wp, position, reporting point",
    "fijo, punto, fixo, ponto, posicao, point, balise, repere",
)
_TIME = "time, eto, ato", "hora, horario, heure, hr"
_LEVEL = "level, flight level, fl, altitude, alt", "nivel, nivel vuelo, nivel voo, niveau, niveau vol, niv, fl"
_DATE = "date", "fecha, data, date"
_ROUTE = "route, airway, awy, ats route", "ruta, ruta ats, rota, rota ats, aerovia, voie aerienne, route ats, route"
_ENTRY = "entry", "in", "ent, entrada, entree"
_EXIT = "exit", "out", "sal, salida, sai, saida, sortie"
_PASSING = "fix, passing, passage, paso, passagem, over, overhead, crossing, actual, reporting"
_AT_THE_BOUNDARY = "fir, uir, rvsm, airspace, sector, area, boundary, into, from, name, actual, fix"
_ENGLISH = (
    "{end} {word}, {word} {end}, {word} {short}, {word} at {end}, {word} at {end} fix, {word} at {end} point, "
    "{end} fix {word}, fir {end} {word}, {end} {word} into rvsm airspace, {end} {word} from rvsm airspace"
)


def _any(words: tuple[str, str]) -> str:
    return ", ".join(words)


def _at(ends: tuple[str, str, str], words: tuple[str, str]) -> str:
    """Headings such as "entry fix", "time at entry fix" and "FIXO ENT"."""
    english = [_ENGLISH.format(end=ends[0], short=ends[1], word=word) for word in words[0].split(", ")]
    return ", ".join(english + [f"{word} {end}" for word, end in product(words[1].split(", "), ends[2].split(", "))])


COLUMNS = (
    Column(
        "callsign",
        "aircraft callsign, acid, aircraft id, aircraft identification, flight id, indicativo, indicativo llamada, "
        "distintivo, distintivo llamada, chamada, indicativo chamada, indicatif, indicatif appel, arcid",
        vague="flight, flight number, flight no, vuelo, numero vuelo, voo, numero voo, vol, "
        "numero vol, ident, identificacion",
        about="aircraft, radio, number",
    ),
    Column(
        "registration",
        "aircraft registration, registration number, registration mark, aircraft registration number, reg, "
        "tail number, matricula, registro, immatriculation, immat",
        worded="tail",
        about="aircraft, number, mark, nationality, marca, marque",
    ),
    Column(
        "operator",
        "airline, operator code, operador, explotador, compania, empresa, exploitant, compagnie",
        about="aircraft, code, designator, letter, three, 3",
    ),
    Column(
        "type",
        "aircraft type, ac type, acft type, icao type, type designator, typecode, tipo, tipo aeronave, tipo avion, "
        "type avion, type aeronef, type appareil",
        vague="aircraft, acft, aeronave, avion, equipo, equipamento",
        worded="aircraft designator",
        about="aircraft, code, designator, series",
    ),
    Column(
        "date",
        "flight date, date flight, dof, fecha, fecha vuelo, data, data voo, date vol",
        vague="day, dia, jour",
        about="flight, operation",
    ),
    Column("route", _any(_ROUTE), about="air, ats, name, designator, flown"),
    Column("direction", "sentido, direccion, direcao, sens", vague="heading, track, rumbo, rumo, cap"),
    Column(
        "origin",
        "adep, origin aerodrome, origin airport, departure aerodrome, departure airport, origen, origem, origine",
        vague="from, dep, departure, depart",
    ),
    Column(
        "destination",
        "ades, dest, destination aerodrome, destination airport, arrival aerodrome, arrival airport, destino",
        vague="to, arr, arrival, arrivee",
    ),
    Column(
        "waypoint",
        f"{_any(_FIX)}, punto notificacion, ponto notificacao, point report",
        about="name, designator, reporting, significant",
    ),
    Column(
        "time",
        f"{_any(_TIME)}, timestamp, time over, date time, time at fix, fecha hora, fecha y hora, "
        "data hora, date heure, hora paso",
        about=f"{_PASSING}, date, report",
    ),
    Column("level", _any(_LEVEL), vague="cfl, cleared level", about=f"{_PASSING}, cruising, cruise"),
    Column("entry_date", _at(_ENTRY, _DATE), about=_AT_THE_BOUNDARY),
    Column("entry_fix", _at(_ENTRY, _FIX), vague="entry, entrada, entree", about=_AT_THE_BOUNDARY),
    Column("entry_time", _at(_ENTRY, _TIME), about=_AT_THE_BOUNDARY),
    Column("entry_level", _at(_ENTRY, _LEVEL), about=_AT_THE_BOUNDARY),
    Column("entry_route", _at(_ENTRY, _ROUTE) + ", route after entry fix, airway after entry fix"),
    Column("exit_fix", _at(_EXIT, _FIX), vague="exit, salida, saida, sortie", about=_AT_THE_BOUNDARY),
    Column("exit_time", _at(_EXIT, _TIME), about=_AT_THE_BOUNDARY),
    Column("exit_level", _at(_EXIT, _LEVEL), about=_AT_THE_BOUNDARY),
    Column("exit_route", _at(_EXIT, _ROUTE) + ", route before exit fix, airway before exit fix"),
    Column("fix", f"{_any(_FIX)}, additional fix, further fix, intermediate fix", numbered=True),
    Column("time", f"{_any(_TIME)}, time at fix, fix time, hora fixo, hora fijo, heure point", numbered=True),
    Column(
        "level", f"{_any(_LEVEL)}, fl at fix, level at fix, fix level, fix fl, nivel fixo, nivel fijo", numbered=True
    ),
    Column("route", _any(_ROUTE), numbered=True),
)
RISK_FIELDS = (
    RiskField("type", "the types flown are unknown", "type, model", r"^[A-Z][0-9]{2}[0-9A-Z]$"),
    RiskField(
        "route", "the routes are inferred from the waypoints", "route", r"^[A-Z]{1,2}[- ]?[0-9]{1,3}\b", by_cells=False
    ),
    RiskField(
        "exit_time", "a part of each flight may not be counted", "exit, out, end, last", unread.TIME, by_cells=False
    ),
    RiskField(
        "exit_level", "changes of level are not seen", "exit, out, end, last, final", unread.LEVEL, by_cells=False
    ),
)

_COMPASS = {
    0: "N NB NORTH NORTHBOUND NORTE NORD",
    45: "NE NORTHEAST NORTHEASTBOUND",
    90: "E EB EAST EASTBOUND ESTE LESTE EST L",
    135: "SE SOUTHEAST SOUTHEASTBOUND",
    180: "S SB SOUTH SOUTHBOUND SUR SUL SUD",
    225: "SW SO SOUTHWEST SOUTHWESTBOUND",
    270: "W WB WEST WESTBOUND OESTE OUEST O",
    315: "NW NO NORTHWEST NORTHWESTBOUND",
}
HEADINGS = {word: heading for heading, words in _COMPASS.items() for word in words.split()}
