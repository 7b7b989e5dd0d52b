"""Assessing invented skies that are written as traffic samples."""

from tests.support import assess, write

SETTINGS = """\
format: 1
aircraft: {length: 180 ft, wingspan: 160 ft, height: 50 ft}
height_keeping: {pz_adjacent: 1.7e-8, pz_same: 0.4}
vertical:
  py_same: 0.1
  relative_speed: {across: 20 kt, vertical: 1.5 kt}
"""
LAYOUTS = ("reports", "entries_and_exits")
GATE = (
    "traffic.gate={A1: AAAMM, B2: BBBMM}",
    "lateral={deviation: {family: laplace, rnp: 10 NM}, relative_speed: {across: 42 kt, vertical: 1.5 kt}}",
)
PARALLEL = {"A1": ("AAAWW", "AAAMM", "AAAEE"), "B2": ("BBBWW", "BBBMM", "BBBEE")}


def run(folder, sky, *changes, layout="reports", **samples):
    """Each sample is a table, a sky, or a list of those for its files. By default the sky is the one sample."""
    folder = folder / str(len(list(folder.iterdir())))
    folder.mkdir()
    samples = samples or {"sample": sky}
    for name, files in samples.items():
        for number, file in enumerate(files if isinstance(files, list) else [files]):
            table = getattr(file, layout)() if hasattr(file, "flights") else file
            table.write_csv(folder / f"{name}-{number}.csv")
    sources = ", ".join(f"{name}: {{table: {name}-*.csv}}" for name in samples)
    text = f"{SETTINGS}{sky.write_airspace(folder)}traffic: {{crossing_count: proximities, reports: {{{sources}}}}}\n"
    return assess(write(folder, text), *changes)


def technical(results):
    return results["assessments"]["vertical_technical"]


def factors(results):
    return {caveat["id"]: caveat["factor"] for caveat in results["caveats"]}


def hour_of(flight):
    return flight.entry // 3600 % 24
