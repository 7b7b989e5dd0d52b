"""The wheel works away from the checkout."""

import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, cli_process, pdf_text


def test_init_then_run_from_a_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = [sys.executable, "-c", "import crmspec.bundle as b; print(b.TEMPLATES)"]
    assert subprocess.check_output(where, text=True, **options).startswith(str(tmp_path))
    assert (tmp_path / "site" / "crmspec" / "data" / "aircraft_types.csv").is_file()

    assert cli_process("init", **options).returncode == 0
    assert cli_process("run", "scenario.yaml", **options).returncode == 0
    assert "An invented airspace" in pdf_text(tmp_path / "out" / "report.pdf")
