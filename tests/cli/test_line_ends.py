"""One commit, checked out with LF and with CRLF."""

import glob
import hashlib
import io
import json
import os
import random
import shutil
import subprocess
from pathlib import PureWindowsPath

import pytest

from crmspec import hashing
from crmspec.analysis.provenance import provenance
from crmspec.scenario import files
from crmspec.scenario.scenario import load_scenario
from tests.support import EXAMPLES, cli, write


def git(folder, *arguments):
    alone = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    command = ["git", "-c", "user.name=Invented", "-c", "user.email=invented@example.org", *map(str, arguments)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, env=os.environ | alone)


@pytest.fixture(scope="module")
def clones(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clones")
    unix = shutil.copytree(EXAMPLES / "afi-2005", folder / "unix")
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        git(unix, *arguments)
    git(folder, "clone", "--config", "core.autocrlf=true", unix, "windows")
    assert b"\r\n" in (folder / "windows/incidents.csv").read_bytes()
    assert b"\r" not in (unix / "incidents.csv").read_bytes()
    return unix, folder / "windows"


def test_one_commit_gives_the_same_results_and_the_hashes_of_sha256sum(clones, tmp_path):
    unix, windows = (cli("run", at / "scenario.yaml", "--no-pdf", "--json", "--out", tmp_path).stdout for at in clones)
    assert unix == windows
    hashes = {path.name: {"sha256": hashlib.sha256(path.read_bytes()).hexdigest()} for path in clones[0].glob("[!.]*")}
    assert json.loads(windows)["inputs"] == hashes
    assert not provenance(load_scenario(clones[1] / "scenario.yaml")).modified


def test_diff_lists_a_table_only_once_it_is_edited(clones, tmp_path, monkeypatch):
    monkeypatch.chdir(copy := shutil.copytree(clones[1], tmp_path / "copy"))
    found = json.loads(cli("diff", "HEAD:scenario.yaml", "scenario.yaml", "--json").stdout)
    assert (found["changed"], found["files"]) == (False, [])
    (copy / "incidents.csv").write_bytes((copy / "incidents.csv").read_bytes() + b"\r\n")
    assert json.loads(cli("diff", "HEAD:scenario.yaml", "scenario.yaml", "--json").stdout)["files"] == ["incidents.csv"]


@pytest.mark.parametrize("block_bytes", [1, 2, 3, 100])
def test_only_the_line_ends_of_text_are_overlooked_wherever_a_block_ends(monkeypatch, block_bytes):
    monkeypatch.setattr(hashing, "_BLOCK_BYTES", block_bytes)
    draw = random.Random(block_bytes)
    for _ in range(500):
        pieces = draw.choices([b"a", b"\n", b"\r\n", b"\rb", b"\r\r\n", b"\0"], [8, 3, 5, 1, 1, 1], k=draw.randrange(9))
        content = b"".join(pieces)
        hashed = content.replace(b"\r", b"") if set(pieces) <= {b"a", b"\n", b"\r\n"} else content
        assert hashing.as_hashed(content) == hashed
        assert hashing.input_sha256(io.BytesIO(content)) == hashlib.sha256(hashed).hexdigest()
        for recorded, same in ((content, True), (hashed, True), (content + b"\n", False)):
            assert hashing.is_input_sha256(io.BytesIO(content), hashlib.sha256(recorded).hexdigest()) == same


def test_a_pattern_finds_its_files_in_the_same_order_on_windows(tmp_path, monkeypatch):
    names = ["week1/a.csv", "week10/a.csv"]
    as_on_windows = [name.replace("/", "\\") for name in names]
    for name in as_on_windows:
        write(tmp_path, "", name)
    monkeypatch.setattr(glob, "glob", lambda *_, **__: as_on_windows[::-1])
    monkeypatch.setattr(files, "Path", PureWindowsPath)
    assert [file.name for file in files.DiskLocator().find("*/a.csv", tmp_path, "*/a.csv")] == names
