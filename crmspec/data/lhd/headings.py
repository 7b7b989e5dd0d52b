"""The columns of a table of reports, and the signs of one that was not recognised."""

from crmspec.data.tables import Column, unread
from crmspec.data.tables.unread import RiskField

_OF_THE_EVENT = "event, large height deviation, vertical"
_UNIT = "unit, atc, ats, acc, fir, uir, centre, center, dependencia, orgao, organisme, involved"

LOCATION = Column(
    "location",
    "fir, uir, fir uir, acc, centre, center, airspace, area, localizacion, ubicacion, localizacao, lieu",
    vague="reporting unit, unit, region, state, dependencia, orgao, local, lugar",
)
COLUMNS = (
    Column(
        "reference",
        "ref, report id, report no, report number, lhd no, event id, referencia",
        vague="id, no, n, nr, number, numero, report",
    ),
    Column(
        "date",
        "event date, occurrence date, date of occurrence, date of event, date time, fecha, data",
        about=f"{_OF_THE_EVENT}, time, measurement, flight",
    ),
    Column("time", "event time, time of occurrence, hora, heure", unitless=True),
    Column(
        "callsign",
        "call sign, acid, aircraft id, flight id, indicativo, chamada, indicatif",
        vague="flight",
        about="aircraft, radio, number",
    ),
    LOCATION,
    Column("route", "airway, ats route, ruta, aerovia, rota", about="air, ats, name, designator, flown"),
    Column(
        "duration",
        "time at wrong level, time at incorrect level, time at incorrect fl, event duration, duracion, duracao, duree",
        unit="h",
        vague="time, tiempo, tempo, temps",
        worded="total time deviation, total time event, time spent, elapsed time, time off level, how long, "
        "length time, length event, tiempo transcurrido, tempo decorrido, temps passe, temps ecoule",
        about=f"{_OF_THE_EVENT}, time, wrong, level, flight, estimated, estimada, spent, observed, error, "
        "aircraft, number",
    ),
    Column(
        "cleared_level",
        "cleared fl, cleared flight level, cfl, coordinated level, coordinated fl, coordinated flight level, assigned "
        "level, assigned fl, expected level, expected fl, nivel autorizado, fl autorizado, nivel coordinado, "
        "fl coordinado, nivel coordenado, fl coordenado, niveau autorise, niveau coordonne",
        vague="cleared, coordinated, assigned",
        worded="level coordinated, level expected, level agreed, level transferred",
        about="atc, last, aircraft",
    ),
    Column(
        "observed_level",
        "observed fl, observed flight level, actual level, actual fl, event level, event fl, event flight level, "
        "nivel observado, fl observado, niveau observe",
        vague="observed, actual",
        worded="wrong level, level reached, level occupied, level maintained, nivel volado, nivel voado",
        about="aircraft, radar, mode c, final",
    ),
    Column(
        "deviation",
        "height deviation, total deviation, desviacion, desvio, ecart",
        unit="ft",
        vague="magnitude",
        worded="height error, level error, level difference",
        about=f"{_OF_THE_EVENT}, size, magnitude, amount, extent, level, observed, maximum, max, from, cleared",
    ),
    Column(
        "direction",
        "traffic direction, same opposite, sentido, direccion, direcao, sens",
        worded="same opposite direction, relative direction",
    ),
    Column(
        "levels_crossed",
        "flight levels crossed, fl crossed, fls crossed, number of levels crossed, no of levels crossed, crossed "
        "levels, niveles cruzados, niveis cruzados, niveaux traverses",
        vague="crossed",
        about="number, count, without, clearance, cantidad",
    ),
    Column(
        "rate",
        "climb rate, descent rate, rate of climb, rate of descent, rate of climb descent, climb descent rate, vertical "
        "rate, vertical speed, regimen, razao, taux",
        unit="kt",
        worded="rocd, roc rod",
        about="climb, descent, vertical, estimated, observed, average, aircraft",
    ),
    Column(
        "category",
        "cat, lhd category, lhd type, lhd code, categoria, categorie",
        vague="code, codigo",
        about=f"{_OF_THE_EVENT}, code, cause, rma",
    ),
    Column(
        "cause", "causa", vague="description, descripcion, descricao", about=f"{_OF_THE_EVENT}, probable, root, main"
    ),
    Column(
        "found_on_entry",
        "detected on entry, on entry, detectado entrada, detecte entree",
    ),
    Column(
        "events",
        "number of events, no of events, numero eventos, nombre evenements, event count, number of occurrences, "
        "no of occurrences, number of incidents, number of lhds, no of lhds, number of deviations",
        vague="count",
    ),
    # These only rank the hot spots. They are found by their words, so that two that fit never stop a run.
    Column(
        "geographical_position",
        worded="position, geographical location, geographic location, waypoint, place, posicion, posicao, "
        "ubicacion geografica, localizacao geografica, position geographique",
        about=f"{_OF_THE_EVENT}, geographic, geografica, reporting, nearest, aircraft, fix, position, coordinates",
    ),
    Column(
        "transferring_unit",
        worded="transferring, transfering, from unit, from acc, from fir, transferidora, transferidor, transfereur",
        about=_UNIT,
    ),
    Column(
        "accepting_unit",
        worded="accepting, receiving, to unit, to acc, to fir, adjacent, other unit, other acc, other fir, aceptante, "
        "receptora, aceitante, receptor, accepteur",
        about=_UNIT,
    ),
)
RISK_FIELDS = (
    RiskField(
        "duration",
        "a default duration is taken",
        "duration, time, long, length, period, elapsed, minute, second, wrong",
        r"[0-9]|(?i)min|sec|seg|hour|hora|heure",
        adds_up=True,
    ),
    RiskField(
        "levels_crossed",
        "no level counts as crossed unless there is a rate",
        "crossed, crossing, cross, passed",
        r"^[0-9]{1,2}(\.0)?$",
        adds_up=True,
    ),
    RiskField(
        "events",
        "each row is one event",
        "count, frequency, failure, turbulence, acas, quantity",
        r"^[0-9]{1,3}(\.0)?$",
        by_cells=False,
    ),
    RiskField(
        "deviation",
        "a deviation is taken to be whole levels",
        "deviation, difference, magnitude, error",
        r"^[-+−±]?[0-9][0-9., ]*0\s*\D{0,6}$",
    ),
    RiskField(
        "cleared_level", "the size of a deviation may be unknown", "cleared, planned, expected, level", unread.LEVEL
    ),
    RiskField("observed_level", "the size of a deviation may be unknown", "observed, level", unread.LEVEL),
    RiskField("rate", "the default rate is taken", "rate, climb, descent, roc, rod, fpm", by_cells=False),
    RiskField(
        "direction",
        "the direction of the other traffic is unknown",
        "direction, opposite",
        r"(?i)^(same|opp|opu|opo|recip|mism|mesm|m[eê]me|contr[aá]rio|head.on|[so]$)",
    ),
    RiskField(
        "category",
        "no report counts as a coordination error by its category",
        "category, code",
        r"^[0-9]?[A-MOW][0-9]?\b",
        by_cells=False,
    ),
)
