import pytest

from crmspec.inputs import InputFile


@pytest.fixture
def file(tmp_path):
    """Makes an input file from text or bytes."""

    def make(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return InputFile(name, path)

    return make
