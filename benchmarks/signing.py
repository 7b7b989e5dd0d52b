"""Against building the EUR/SAM report's PDF: signing takes no longer, and verifying at most half as long."""

import os
import sys
import tempfile
from pathlib import Path

from measure import CRMSPEC, ROOT, best_of, judge, run

sys.path.insert(0, str(ROOT))
from tests.signing.authority import PASSWORD, Holder, authority, rsa_key
from tests.signing.long_term import response, revocation_list, stamper, timestamped, with_data

SCENARIO = ROOT / "scenarios" / "eur-sam-2016" / "scenario.yaml"
ROLES = ("author", "reviewer", "approver")


def main() -> int:
    os.environ["CRMSPEC_KEY_PASSWORD"] = PASSWORD
    root = authority()
    branch = authority("Invented Branch", root)
    holders = {role: Holder(f"Invented {role}", branch, key=rsa_key(role, 3072)) for role in ROLES}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report, signed, archived = folder / "report.pdf", folder / "signed.pdf", folder / "archived.pdf"
        trusted = root.write_pem(folder / "root.pem")
        sign_as = {
            role: [*CRMSPEC, "sign", report, "--key", holder.write_p12(folder / f"{role}.p12"), "--role", role]
            for role, holder in holders.items()
        }
        run([*CRMSPEC, "run", SCENARIO, "--out", folder])
        run(sign_as["author"])
        run(sign_as["reviewer"])
        run([*sign_as["approver"], "--out", signed])
        # PAdES B-LTA: the chain, lists and OCSP responses, a document timestamp, and a later list.
        content = with_data(
            signed.read_bytes(),
            Certs=[each.asn1.dump() for each in (root, branch, *holders.values())],
            CRLs=[revocation_list(root), revocation_list(branch)],
            OCSPs=[response(holder, "GOOD") for holder in holders.values()],
        )
        archived.write_bytes(with_data(timestamped(content, stamper(root)), CRLs=[revocation_list(root)]))
        rounds = []
        for _ in range(2):
            # The last signature costs most, since it checks the others. It is made anew in each round.
            signed.unlink()
            rounds.append(
                best_of(
                    1,
                    [*CRMSPEC, "run", SCENARIO, "--out", folder / "full"],
                    [*CRMSPEC, "run", SCENARIO, "--out", folder / "bare", "--no-pdf"],
                    [*sign_as["approver"], "--out", signed],
                    [*CRMSPEC, "verify", archived, "--trust", trusted, "--data", SCENARIO.parent],
                )
            )
    full, bare, sign, verify = (min(cost.seconds for cost in costs) for costs in zip(*rounds, strict=True))
    build = full - bare
    print(f"building the PDF {build:.2f} s (a run less one with --no-pdf); sign {sign:.2f} s; verify {verify:.2f} s")
    targets = [
        judge("the third signature / building the PDF", sign / build, at_most=1),
        judge("verifying three signatures with long-term data / building the PDF", verify / build, at_most=0.5),
    ]
    return 0 if all(targets) else 1


if __name__ == "__main__":
    sys.exit(main())
