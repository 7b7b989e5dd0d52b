"""A report signed with the first release, from invented data. It must verify in every later one.

Its keys were not kept. If this test fails, mend the code, not the fixture.
"""

import datetime
from pathlib import Path

from crmspec.signing.certificates import read_roots
from crmspec.signing.trust import Trust
from crmspec.signing.verify import verify_report
from tests.support import cli

FOLDER = Path(__file__).parent / "fixtures"
REPORT, ROOTS = FOLDER / "report-0.1.pdf", FOLDER / "trial-roots.pem"


def test_it_verifies_by_itself():
    done = cli("verify", REPORT, "--trust", ROOTS)
    assert done.exit_code == 0, done.stdout
    assert "Every role has signed: author, reviewer, approver" in done.stdout
    assert "taken on trust" in done.stdout


def test_it_verifies_with_its_data_after_every_certificate_has_expired():
    roots = read_roots([ROOTS])
    moment = max(root.not_valid_after for root in roots) + datetime.timedelta(days=400)
    verification = verify_report(REPORT, Trust(roots, moment), FOLDER)
    assert verification.passed, verification.findings
    assert not any("taken on trust" in finding.message for finding in verification.findings)
