import pytest

from crmspec.data.tables.source import RowSource
from crmspec.inputs import InputFile


@pytest.fixture
def file(tmp_path):
    """Makes an input file from text or bytes."""

    def make(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return InputFile(name, path)

    return make


@pytest.fixture
def notes(monkeypatch):
    """What the tables say while a test runs, as "caveat TOPIC ROW: message fix" or "warning ..."."""
    said = []

    def note(_, topic, message, fix, row=None, may_hide_risk=True):
        said.append(f"{'caveat' if may_hide_risk else 'warning'} {topic} {row}: {message} {fix}")

    monkeypatch.setattr(RowSource, "note", note)
    return said
