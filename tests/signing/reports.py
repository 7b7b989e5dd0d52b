"""A small invented report, and ways to sign it, edit it and verify it."""

import hashlib
import io
import json
from unittest import mock

import pikepdf
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from crmspec.report.manifest import MANIFEST, RESULTS
from tests.signing.authority import PASSWORD
from tests.support import SIMPLE, cli, write

ROLES = ("author", "reviewer", "approver")
WITH_PASSWORD = {"CRMSPEC_KEY_PASSWORD": PASSWORD}
DEVIATIONS = """\
reference,date,duration (min),coordinated level,observed level,direction,category,callsign
A1,2025-02-17,12,FL370,FL350,same,E,INV123
A2,2025-08-03,6,FL330,FL350,same,E,INV456
"""
SCENARIO = """\
format: 1
extends: ../common/base.yaml
title: Invented airspace
document:
  date: 2026-03-01
  signatories: {author: {title: Analyst}, reviewer: {title: Safety manager}, approver: {title: Director}}
report:
  sections: {scope: {title: Scope, file: scope.md}}
growth: {rate: 5 %, base_year: 2025, until: 2035}
vertical: {same: {frequency: 0.1 /h}}
operational:
  flight_time: 100000 h
  reports: {lhd: {table: data/*.csv, period: {from: 2025-01, to: 2025-12}}}
cases:
  busier: {vertical: {opposite: {frequency: 1 /h}}}
"""


def write_project(folder):
    """A scenario that extends one outside its folder, and names prose and confidential data."""
    write(folder, SIMPLE + "report: {sections: {scope: {title: Scope, file: replaced.md}}}\n", "common/base.yaml")
    write(folder, "Replaced by the study's own.", "common/replaced.md")
    write(folder, "All of this is invented.", "study/scope.md")
    write(folder, DEVIATIONS, "study/data/deviations.csv")
    return write(folder, SCENARIO, "study/scenario.yaml")


def run_short(scenario, out, *options):
    """`run`, with the summary as the only chapter, since setting the others takes seconds."""
    with mock.patch("crmspec.report.document.PARTS", {"summary": ["summary"]}):
        return cli("run", scenario, "--out", out, *options, env=WITH_PASSWORD)


def build(scenario, out, *options):
    done = run_short(scenario, out, *options)
    assert done.exit_code == 0, done.stderr
    return (out / "report.pdf").read_bytes()


class Desk:
    """A report on disk, with the keys of its three roles and their root."""

    def __init__(self, folder, keys):
        self.folder, self.keys, self.path = folder, keys, folder / "report.pdf"

    def try_sign(self, content, role, *options, key=None, env=WITH_PASSWORD, **more):
        self.path.write_bytes(content)
        key = key or self.keys / f"{role}.p12"
        return cli("sign", self.path, "--key", key, "--role", role, *options, env=env, **more)

    def sign(self, content, *roles, options=(), key=None):
        for role in roles or ROLES:
            done = self.try_sign(content, role, *options, key=key)
            assert done.exit_code == 0, done.stderr
            content = self.path.read_bytes()
        return content

    def verify(self, content, *options, root=None):
        self.path.write_bytes(content)
        return cli("verify", self.path, "--trust", root or self.keys / "root.pem", *options)

    def failures(self, content, *options, root=None):
        """What a verification that must fail says under FAILED."""
        done = self.verify(content, *options, root=root)
        assert done.exit_code == 1, done.stdout + done.stderr
        assert done.stdout.splitlines()[-1].startswith("NOT VERIFIED")
        return findings(done, "FAILED")


def findings(done, level):
    kept, keep = [], False
    for line in done.stdout.splitlines():
        keep = keep if line.startswith(" ") else line.startswith(level)
        kept += [line] * keep
    return "\n".join(kept)


def rewritten(content, edit):
    """As a PDF editor saves a file: whole."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        edit(pdf)
        pdf.save(stream := io.BytesIO(), fix_metadata_version=False)
    return stream.getvalue()


def updated(content, edit):
    """With an incremental update, which leaves the signed bytes as they were."""
    writer = IncrementalPdfFileWriter(io.BytesIO(content))
    edit(writer)
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def attached(content):
    with pikepdf.open(io.BytesIO(content)) as pdf:
        return {name: spec.get_file().read_bytes() for name, spec in pdf.attachments.items()}


def with_attachment(content, name, new, *, mend_manifest=True):
    """Mending the manifest leaves only recomputing to find the edit."""

    def edit(pdf):
        pdf.attachments[name] = pikepdf.AttachedFileSpec(pdf, new, filename=name)
        if mend_manifest and name != MANIFEST:
            manifest = json.loads(pdf.attachments[MANIFEST].get_file().read_bytes())
            manifest["attachments"][name] = hashlib.sha256(new).hexdigest()
            pdf.attachments[MANIFEST].obj.EF.F.write(json.dumps(manifest).encode())

    return rewritten(content, edit)


def with_json(content, edit, name=RESULTS, **options):
    data = json.loads(attached(content)[name])
    edit(data)
    return with_attachment(content, name, json.dumps(data).encode(), **options)
