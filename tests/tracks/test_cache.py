"""What a rerun does again, and what it does not."""

import shutil

import polars as pl
import pytest

from crmspec.data.tracks import cache, runner
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import Work, survey
from crmspec.progress import Progress
from tests.tracks.invented import contents, counted, crowd, save, source

DAY = crowd(5, count=12, seconds=600)
NEXT_DAY = DAY.with_columns(pl.col("timestamp") + 86_400)


@pytest.fixture
def first(tmp_path):
    found = survey([save(tmp_path, DAY)], TrackSettings(), tmp_path / "cache")
    assert found.work == Work(files_read=1, slices_counted=2, slices=2)
    assert counted(found).height
    return found


def again(tmp_path, *others, **rules):
    return survey([source(tmp_path / "tracks.parquet"), *others], TrackSettings(**rules), tmp_path / "cache")


def test_a_rerun_reads_and_counts_nothing(tmp_path, first):
    second = again(tmp_path)
    assert second.work == Work(0, 0, 2)
    assert contents(second) == contents(first)


def test_progress_counts_all_the_parts_on_a_first_run_and_a_rerun(tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr(Progress, "update", lambda _, state: shown.append(state))
    save(tmp_path, DAY)
    for _ in range(2):
        again(tmp_path)
    expected = [f"{done} of 2 parts, {new} of them new" for done, new in ((1, 1), (2, 2), (1, 0), (2, 0))]
    assert [state for state in shown if "parts" in state] == expected


def test_an_added_day_is_all_that_is_counted(tmp_path, first):
    in_a_new_file = again(tmp_path, save(tmp_path, NEXT_DAY, name="next.parquet"))
    assert in_a_new_file.work == Work(1, 2, 4)
    assert counted(in_a_new_file).height == 2 * counted(first).height
    save(tmp_path, NEXT_DAY.reverse(), DAY.reverse())
    assert again(tmp_path).work == Work(1, 0, 4)


def test_a_changed_position_setting_or_version_is_counted_anew(tmp_path, first, monkeypatch):
    narrower = again(tmp_path, proximity=1.0)
    assert narrower.work == Work(0, 2, 2)
    assert counted(narrower).height < counted(first).height
    earliest = pl.col("timestamp") == pl.col("timestamp").min()
    save(tmp_path, DAY.with_columns(pl.col("altitude") + 25 * earliest))
    assert again(tmp_path).work == Work(1, 1, 2)
    monkeypatch.setattr(cache, "code_version", lambda: "next")
    monkeypatch.setattr(runner, "code_version", lambda: "next")
    assert again(tmp_path).work == Work(1, 2, 2)


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("damage", [flip, lambda path: path.write_bytes(b""), lambda path: path.unlink()])
@pytest.mark.parametrize("spare_the_index", [False, True])
def test_a_damaged_cache_is_rebuilt(tmp_path, first, damage, spare_the_index):
    for path in list((tmp_path / "cache").rglob("*")):
        if path.is_file() and not (spare_the_index and path.suffix == ".index"):
            damage(path)
    mended = again(tmp_path)
    assert mended.work == Work(1, 2, 2)
    assert contents(mended) == contents(first)
    assert again(tmp_path).work == Work(0, 0, 2)


def test_one_part_s_counts_are_not_taken_for_another_s(tmp_path, first):
    shutil.copy(*(tmp_path / "cache/tracks/counts").iterdir())
    assert contents(again(tmp_path)) == contents(first)


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    files, count = [save(tmp_path, DAY, NEXT_DAY)], runner.count_packed
    last = int(NEXT_DAY["timestamp"].max() // 3600)

    def interrupted(packed, number, *rest):
        if number == last:
            raise KeyboardInterrupt
        return count(packed, number, *rest)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(runner, "count_packed", interrupted)
        survey(files, TrackSettings(), tmp_path / "cache")
    resumed = again(tmp_path)
    assert resumed.work == Work(0, 1, 4)
    assert contents(resumed) == contents(survey(files, TrackSettings()))


def test_a_cache_that_cannot_be_written_does_not_stop_the_count(tmp_path, first, caplog):
    found = survey([source(tmp_path / "tracks.parquet")], TrackSettings(), tmp_path / "tracks.parquet" / "cache")
    assert contents(found) == contents(first)
    assert "cannot be written" in caplog.text
