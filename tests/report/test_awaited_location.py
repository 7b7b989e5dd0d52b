"""The report of the invented region, in which Cedar has sent nothing."""

import re
import shutil
from html import unescape

import pytest

from crmspec.report.document import report_html
from tests.support import EXAMPLES, assess


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    folder = shutil.copytree(EXAMPLES / "invented-region", tmp_path_factory.mktemp("region") / "example")
    results = assess(folder / "2025/scenario.yaml")
    return results, " ".join(unescape(re.sub(r"<[^>]*>", "", report_html(results))).split())


def test_the_location_worked_through_is_the_worst_of_those_assessed(region):
    results, text = region
    local = results["assessments"]["vertical_technical"]["by_location"]
    assert local["Cedar"]["risk"] is None
    assert local["Birch"]["risk"] > local["Alder"]["risk"]
    assert text.count("Birch is the worst location assessed") == 2
    assert "Alder is the worst" not in text


def test_an_awaited_form_is_named_by_its_title(region):
    _, text = region
    assert "at Cedar, because it lacks the traffic sample (Form 4)." in text
    assert "The monthly movements (Form 2), at Cedar." in text
    assert "these inputs are missing: the traffic sample (Form 4), the height deviations (Form 1) and" in text
    assert "Risk is assessed at 3" not in text
    assert "and not this mean. Too little" in text


def test_a_side_table_keeps_the_letters_of_a_name_with_accents(tmp_path):
    folder = shutil.copytree(EXAMPLES / "invented-region/2025", tmp_path / "2025")
    path = folder / "scenario.yaml"
    path.write_text(path.read_text(encoding="utf-8").replace("Birch", "Bírch"), encoding="utf-8")
    (folder / "firs/Birch").rename(folder / "firs/Bírch")
    results = assess(path)
    assert "traffic-counts-birch.csv" in results.resolution.base["Bírch"].counted["traffic"].tables
