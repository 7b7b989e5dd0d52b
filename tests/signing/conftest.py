import pytest

from tests.signing.authority import Holder, authority, rsa_key
from tests.signing.reports import ROLES, Desk, build, write_project


@pytest.fixture(scope="session")
def root():
    return authority()


@pytest.fixture(scope="session")
def keys(tmp_path_factory, root):
    """An ECDSA key, an RSA key whose certificate states no usage, and a key under an intermediate authority."""
    folder = tmp_path_factory.mktemp("keys")
    root.write_pem(folder / "root.pem")
    holders = (
        Holder("Invented Analyst", root),
        Holder("Invented Révisor", root, key=rsa_key("reviewer"), usage=None),
        Holder("Invented Director", authority("Invented Branch", root), usage="content_commitment"),
    )
    for role, holder in zip(ROLES, holders, strict=True):
        holder.write_p12(folder / f"{role}.p12")
    return folder


@pytest.fixture(scope="session")
def scenario(tmp_path_factory):
    return write_project(tmp_path_factory.mktemp("project"))


@pytest.fixture(scope="session")
def unsigned(tmp_path_factory, scenario):
    return build(scenario, tmp_path_factory.mktemp("out"), "--set", "vertical.py_same=0.2")


@pytest.fixture(scope="session")
def stages(tmp_path_factory, unsigned, keys):
    """The report after each role's signature."""
    desk, content = Desk(tmp_path_factory.mktemp("desk"), keys), unsigned
    return {role: (content := desk.sign(content, role)) for role in ROLES}


@pytest.fixture(scope="session")
def signed(stages):
    return stages["approver"]


@pytest.fixture
def desk(tmp_path, keys):
    return Desk(tmp_path, keys)
