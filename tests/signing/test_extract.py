import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crmspec.errors import InputError
from crmspec.report import attachments
from crmspec.report.manifest import MANIFEST, RESULTS, is_plain_path
from tests.signing.reports import DEVIATIONS, with_attachment
from tests.support import SIMPLE, assess, cli, write


def extract(desk, content):
    desk.path.write_bytes(content)
    return cli("extract", desk.path, "--out", desk.folder / "deep/files")


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_the_extracted_scenario_gives_the_same_results_once_its_data_is_put_back(desk, signed):
    done, folder = extract(desk, signed), desk.folder / "deep/files"
    assert (done.exit_code, "data/deviations.csv" in done.stderr) == (0, True)
    inputs = ["common/base.yaml", "common/replaced.md", "scenario/scenario.yaml", "scenario/scope.md"]
    assert files_in(folder) == sorted([*inputs, MANIFEST, RESULTS])
    write(folder, DEVIATIONS, "scenario/data/deviations.csv")
    assert assess(folder / "scenario/scenario.yaml", "vertical.py_same=0.2").data == json.loads(
        (folder / RESULTS).read_bytes()
    )
    assert extract(desk, signed).exit_code == 0


@pytest.mark.parametrize(
    "name",
    [
        "../out.txt",
        "a/../../out.txt",
        "{folder}/out.txt",
        "..\\out.txt",
        "C:out.txt",
        "nul.txt",
        "RESULTS.JSON",
        "common",
    ],
)
def test_a_name_that_could_lead_elsewhere_is_refused_and_nothing_is_written(desk, unsigned, name):
    done = extract(desk, with_attachment(unsigned, name.format(folder=desk.folder), b"x"))
    assert (done.exit_code, files_in(desk.folder)) == (2, ["report.pdf"])


@pytest.mark.parametrize(("link", "target"), [("common", "."), (RESULTS, "new.json")])
def test_a_link_in_the_folder_is_not_followed(desk, unsigned, link, target):
    (desk.folder / "deep/files").mkdir(parents=True)
    (desk.folder / "deep/files" / link).symlink_to(desk.folder / target)
    done = extract(desk, unsigned)
    assert (done.exit_code, "link" in done.stderr) == (2, True)
    assert sorted(path.name for path in desk.folder.iterdir()) == ["deep", "report.pdf"]


def test_a_file_of_the_users_is_not_replaced(desk, unsigned):
    mine = write(desk.folder, "mine", f"deep/files/{RESULTS}")
    assert extract(desk, unsigned).exit_code == 2
    assert (files_in(mine.parent), mine.read_text()) == ([RESULTS], "mine")


PARTS = st.sampled_from(["a", "A", "scenario", RESULTS, MANIFEST, "aux.csv", "x:y", "x_y", "end.", "é"])
NAMES = st.builds(
    lambda up, folders, file: "/".join([*[".."] * up, *folders, file]),
    st.integers(0, 2),
    st.lists(st.sampled_from(["d", "scenario_", "con"]), max_size=2),
    PARTS,
)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(NAMES, min_size=1, max_size=8, unique=True))
def test_every_input_gets_a_plain_name_of_its_own(names):
    places = [*attachments._places(names).values(), RESULTS, MANIFEST]
    assert all(map(is_plain_path, places))
    assert len({place.casefold() for place in places}) == len(names) + 2


def test_an_input_that_changed_since_it_was_assessed_is_not_attached(tmp_path):
    results = assess(write(tmp_path, SIMPLE))
    write(tmp_path, SIMPLE + "title: Later")
    with pytest.raises(InputError, match="changed after it was assessed"):
        attachments.attachments_for(results)


def test_attachments_past_the_limit_are_refused(tmp_path):
    with (tmp_path / "logo.png").open("wb") as stream:
        stream.truncate(200 * 2**20)
    with pytest.raises(InputError, match="limit of 200 MiB"):
        attachments.attachments_for(assess(write(tmp_path, SIMPLE + "report: {logo: logo.png}")))
