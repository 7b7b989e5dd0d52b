"""Bad input is refused with its place, its term and the fix, and all of it at once."""

import random
import re

import pytest

import crmspec
from tests.support import EXAMPLES, SIMPLE, assess, cli, refusal, write

FAULTY = """\
format: 1
growth: {base_year: 2020, rate: 5.1}
airspace: {routes: {UN741: {offset: 0 NM}, UN866: {offset: 50 NM}}}
aircraft:
  length: 181.16
  wingspan: 160 kt
  height: -50 ft
  speed: .nan
  fleet: nowhere.csv
height_keeping: {pz_adjacent: 1.2, pz_same: 0.4, pz_same: 0.5}
lateral:
  deviation:
    family: mixture
    parts:
      core: {family: laplace, rnp: 10 NM, weight: 0.9}
      tail: {family: laplace, scale: 50 NM, weight: 0.2}
  route_pairs:
    UN741/UN868: {same: {pairs: 1, frequency: 0.1 /h}}
vertical:
  oposite: {pairs: 3}
  crossing: {flows: {X: {angle: 0 deg, pairs: 1}}}
"""
EXPECTED = [
    '2:33  growth.rate: 5.1 means 510 % a year, probably a mistake. Write it with its sign: "5.1 %".',
    '5:11  aircraft.length: 181.16 has no unit. Write the length with one, such as "181.16 ft".',
    "6:13  aircraft.wingspan: kt is a unit of speed, not of length. Use ft, m, km, NM.",
    "7:11  aircraft.height: -50 ft is out of range. Write a value above 0 ft.",
    '8:10  aircraft.speed: ".nan" is not a number.',
    '9:10  aircraft.fleet: the file "nowhere.csv" is not found.',
    "10:31  height_keeping.pz_adjacent: 1.2 is out of range. Write a value above 0 and at most 1.",
    "10:50  height_keeping.pz_same: is a duplicate key, first on line 10.",
    "14:5  lateral.deviation.parts: the weights sum to 1.1, not 1.",
    '18:5  lateral.route_pairs.UN741/UN868: "UN868" is an unknown route. Did you mean "UN866"?',
    '18:36  lateral.route_pairs.UN741/UN868.same: "pairs" and "frequency" are two forms of one input.',
    '20:3  vertical.oposite: unknown key. Did you mean "opposite"?',
    "21:33  vertical.crossing.flows.X.angle: 0 deg is out of range. Write a value above 0 deg and below 180 deg.",
]


@pytest.mark.parametrize("command", ["run", "check"])
def test_all_faults_come_at_once(tmp_path, command):
    path = write(tmp_path, FAULTY)
    result = cli(command, path, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (2, "")
    for line, expected in zip(result.stderr.splitlines(), EXPECTED, strict=True):
        assert line.startswith(f"{path}:{expected}")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format: 1", "format: 2\nnew_key: 1", "Upgrade crmspec"),
        ("format: 1", "title: No format", 'Write "format: 1"'),
        ("200 ft", '"1,5 km"', "is ambiguous"),
        ("200 ft", "1,5 km", "a comma starts a new key"),
        ("200 ft", "1e999 ft", "too large or too small"),
        ("1e-8", "1e-999", "too large or too small"),
        ("1e-8", "0", "out of range"),
        ("200 ft", "!!python/object:os.system 1 ft", "is not supported"),
        ("200 ft", "*nothing", "has no complete &nothing"),
        ("200 ft", "[1, 2]", "takes a single number"),
        ("200 ft", "{valeu: 200 ft}", 'Did you mean "value"?'),
        ("py_same: 0.1", "py_same: 10", 'For a percentage write "10 %"'),
        ("py_same: 0.1", "same:", "is empty"),
        ("py_same: 0.1", "same.pairs: 3", "nest the parts of a name"),
        ("py_same: 0.1", "same: 3", "must be a mapping"),
        ("py_same: 0.1", "body: sphere", "not one of box, cylinder"),
        ("py_same: 0.1", "track_keeping: {family: gaussian, scale: 1 NM}", "not a parameter of gaussian"),
        ("py_same: 0.1", "crossing: {flows: {a.b: {angle: 3 deg}}}", "no dot"),
        ("  py_same", "\tpy_same", "indented with a tab"),
        ("py_same: 0.1", "py_same: 0.1\x07", "control character"),
        ("vertical:\n", "---\nvertical:\n", "a second document"),
        ("480 kt}", "480 kt", "is not valid YAML"),
    ],
)
def test_each_fault_names_its_place_and_fix(tmp_path, old, new, message):
    refused = refusal(write(tmp_path, SIMPLE.replace(old, new)))
    assert message in refused
    assert all(re.match(r"scenario\.yaml:\d+:\d+  ", line) for line in refused.splitlines())


def test_a_cycle_of_extends(tmp_path):
    write(tmp_path, "format: 1\nextends: scenario.yaml\n", "base.yaml")
    refused = refusal(write(tmp_path, SIMPLE + "extends: base.yaml\n"))
    assert refused.startswith("base.yaml:2:10  extends: a cycle: scenario.yaml extends base.yaml extends scenario.yaml")


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}x]\n" for n in range(1, 20))
MANY = (
    "locations: {"
    + "".join(f"l{n}: {{}}, " for n in range(50))
    + "}\ncases: {"
    + "".join(f"c{n}: {{}}, " for n in range(50))
    + "}"
)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        pytest.param(BOMB, "100,000 keys and values", id="aliases"),
        pytest.param("a: " + "[" * 100_000, "32 levels", id="nesting"),
        pytest.param("a: &a [*a]", "has no complete", id="recursion"),
        pytest.param("#" * 2**20 + "\n", "1 MiB", id="size"),
        pytest.param(MANY, "2,000 locations times cases", id="variants"),
    ],
)
def test_limits(tmp_path, text, limit):
    assert limit in refusal(write(tmp_path, SIMPLE + text))


@pytest.mark.parametrize("content", [b"", b"- a\n- b\n", b"PK\x03\x04\x81\x8d\x00\x00", b"\xff\xfe\x00"])
def test_a_file_that_is_no_scenario(tmp_path, content):
    (tmp_path / "scenario.yaml").write_bytes(content)
    assert refusal(tmp_path / "scenario.yaml").startswith("scenario.yaml")


def test_a_mangled_scenario_is_assessed_or_refused_and_never_crashes(tmp_path):
    pieces = re.split(r"([{}:,\n])", re.sub(r"#.*", "", (EXAMPLES / "starter" / "scenario.yaml").read_text()))
    words = [index for index, piece in enumerate(pieces) if len(piece.strip()) > 1]
    junk = [
        "null",
        "{}",
        "[]",
        "[a]",
        "0",
        "-1",
        "1e300",
        "1e300 h",
        "1e-300 ft",
        "1e300 kt",
        "0 kt",
        "x",
        "{value: 1}",
        "''",
    ]
    chance, refused = random.Random(3), 0
    for _ in range(300):
        mangled = list(pieces)
        index = chance.choice(words)
        indent = mangled[index][: -len(mangled[index].lstrip())]
        mangled[index] = indent + chance.choice([*junk, pieces[chance.choice(words)].strip()])
        try:
            assess(write(tmp_path, "".join(mangled))).to_json()
        except crmspec.InputError:
            refused += 1
    assert 100 < refused < 300
