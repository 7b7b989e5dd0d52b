"""The limit of a fit needs the measurements, which a report does not carry."""

import json

from crmspec.report.manifest import RESULTS
from tests.fitting.test_caveats import SCENARIO, gaussian
from tests.signing.reports import attached, build
from tests.support import write


def test_the_caveat_on_a_fit_verifies_with_and_without_its_measurements(tmp_path, desk):
    write(tmp_path, "group,ASE (ft)\n" + "".join(f"B738,{error:.0f}\n" for error in gaussian(0, sd=60)), "in/ase.csv")
    report = build(write(tmp_path, SCENARIO, "in/scenario.yaml"), tmp_path / "out")
    assert json.loads(attached(report)[RESULTS])["assessments"]["vertical_technical"]["status"] == "not shown"
    signed = desk.sign(report, "author")
    for options in ((), ("--data", tmp_path / "in")):
        done = desk.verify(signed, *options)
        assert done.exit_code == 0, done.stdout
        assert ("taken on trust" in done.stdout) == (not options)
