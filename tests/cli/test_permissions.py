"""What Windows does with permissions, played on any system."""

import os
import stat
from pathlib import Path

import pytest

from crmspec.atomic import replace_files
from crmspec.data.tracks.settings import TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.errors import InputError
from tests.support import SIMPLE, cli, write
from tests.tracks.invented import counted, crowd, save


@pytest.fixture
def shared_drive(monkeypatch):
    """As on Windows, a file that leaves a private folder stays private."""
    replace, mask = Path.replace, os.umask(0o002)

    def keeping_privacy(source, target):
        if not source.parent.stat().st_mode & stat.S_IRGRP:
            source.chmod(0o600)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", keeping_privacy)
    yield
    os.umask(mask)


@pytest.fixture
def locked(tmp_path, monkeypatch):
    """A folder in which nothing can be made, though `os.access` allows it; and the tries that were made."""
    folder, tries, mkdir = tmp_path / "locked", [], os.mkdir
    (folder / "tracks").mkdir(parents=True)

    def refusing(path, *arguments, **options):
        if Path(path).is_relative_to(folder) and not Path(path).exists():
            tries.append(path)
            raise PermissionError(13, "Access is denied")
        return mkdir(path, *arguments, **options)

    monkeypatch.setattr(os, "mkdir", refusing)
    return folder, tries


def file_modes(folder):
    assert not list(folder.rglob("*.partial"))
    return {stat.S_IMODE(path.stat().st_mode) for path in folder.rglob("*") if path.is_file()}


def test_outputs_get_the_folders_ordinary_permissions(tmp_path, shared_drive):
    replace_files(tmp_path / "out", {"report.pdf": b"new", "table.csv": lambda path: path.write_text("a")})
    assert file_modes(tmp_path / "out") == {0o664}


def test_the_cache_gets_the_folders_ordinary_permissions(tmp_path, shared_drive):
    survey([save(tmp_path, crowd(5, count=12, seconds=600))], TrackSettings(), tmp_path / "cache")
    assert file_modes(tmp_path / "cache") == {0o664}


@pytest.mark.parametrize("below", ["", "new/deeper"])
def test_run_refuses_an_unwritable_folder_after_one_try_and_before_any_work(tmp_path, locked, monkeypatch, below):
    folder, tries = locked
    monkeypatch.setattr("crmspec.cli.run.assess_scenario", None)
    done = cli("run", write(tmp_path, SIMPLE), "--out", folder / below)
    assert (done.exit_code, len(tries)) == (2, 1)
    assert f"Cannot write to {folder / below}: Access is denied" in done.stderr


def test_no_writer_tries_an_unwritable_folder_again(tmp_path, locked):
    folder, tries = locked
    with pytest.raises(InputError, match="Access is denied"):
        replace_files(folder, {"report.pdf": b"new"})
    assert counted(survey([save(tmp_path, crowd(5, count=12, seconds=600))], TrackSettings(), folder)).height
    assert (len(tries), file_modes(folder)) == (2, set())
