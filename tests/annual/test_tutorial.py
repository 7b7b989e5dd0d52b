"""The tutorial's commands, in order, and the output that it shows."""

import re
import shlex
import shutil
from pathlib import Path
from unittest import mock

from tests.signing.reports import WITH_PASSWORD
from tests.support import ROOT, assess, cli, values

BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.DOTALL)


def type_in(line):
    program, *words = shlex.split(line)
    if program == "cp":
        for folder in words[1:-1]:
            shutil.copytree(folder, Path(words[-1], Path(folder).name), dirs_exist_ok=True)
        return ""
    done = cli(*words, env=WITH_PASSWORD)
    assert done.exit_code == 2 * ("Nothing can be assessed yet" in done.stderr), (line, done.stdout, done.stderr)
    return done.stdout + done.stderr


def test_the_tutorial_works_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = ""
    # Setting every chapter takes seconds, and other tests do that.
    with mock.patch("crmspec.report.document.PARTS", {"summary": ["summary"], "data": ["flight_hours"]}):
        for language, text in BLOCKS:
            if language == "sh":
                said = " ".join("".join(map(type_in, text.splitlines())).split())
            elif language == "text":
                assert [line for line in text.splitlines() if " ".join(line.split()) not in said] == []
        assert b"/ByteRange" in Path("2024/out/report.pdf").read_bytes()
        under_the_firs, at_the_top = (text for language, text in BLOCKS if language == "yaml")
        with Path("2025/scenario.yaml").open("a") as scenario:
            scenario.write(at_the_top)
        assert "unused" not in type_in("crmspec check 2025/scenario.yaml")
    Path("2024/edited.yaml").write_text(f"format: 1\nextends: scenario.yaml\n{under_the_firs}")
    edited = assess(Path("2024/edited.yaml"))
    assert values(edited, "Alder")["operational.period_days"] == 366
    assert values(edited, "Birch")["operational.wrong_level.lhd-B24-03.duration"] == 45 / 3600
