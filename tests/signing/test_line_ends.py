"""Reports whose inputs have CRLF, and data that was checked out on another system than the author's."""

import hashlib
import json

import pytest

from crmspec.inputs import InputFile
from tests.signing.reports import attached, build, write_project


def set_line_ends(folder, line_end):
    for path in filter(lambda path: path.is_file(), folder.rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", line_end))


@pytest.mark.parametrize("exact_hashes", [False, True], ids=["today", "as 0.1 hashed"])
def test_a_report_of_crlf_inputs_verifies_with_data_from_either_system(desk, monkeypatch, exact_hashes):
    project = desk.folder / "project"
    scenario = write_project(project)
    set_line_ends(project, b"\r\n")
    with monkeypatch.context() as patch:
        if exact_hashes:
            exact = property(lambda file: hashlib.sha256(file.path.read_bytes()).hexdigest())
            patch.setattr(InputFile, "sha256", exact)
            patch.setattr("crmspec.report.attachments.as_hashed", bytes)
        content = desk.sign(build(scenario, desk.folder / "out"))
    files = attached(content)
    kept = next(file for name, file in files.items() if name.endswith("/scenario.yaml"))
    assert (b"\r\n" in kept) == exact_hashes
    assert json.loads(files["results.json"])["inputs"]["scenario.yaml"]["sha256"] == hashlib.sha256(kept).hexdigest()
    for line_end in (b"\r\n", b"\n"):
        set_line_ends(project, line_end)
        done = desk.verify(content, "--data", project)
        assert (done.exit_code, "has the recorded hashes" in done.stdout) == (0, True)
    table = project / "study/data/deviations.csv"
    table.write_bytes(table.read_bytes().replace(b",12,", b",1,"))
    assert "not the data that was assessed" in desk.failures(content, "--data", project)
