"""pyproject.toml against what the code imports."""

import ast
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# The only modules that may import what an extra installs.
OPTIONAL = {"dask": ("data/tracks/",), "pkcs11": ("signing/cards.py", "signing/card_keys.py")}


def declared(*extras):
    lines = PROJECT["dependencies"] + [line for extra in extras for line in PROJECT["optional-dependencies"][extra]]
    return {canonicalize_name(each.name): each for each in map(Requirement, lines)}


def bound(requirement, operator):
    return next((Version(each.version) for each in requirement.specifier if each.operator == operator), None)


def imports(tree):
    """Each name that an import from a library binds, with the dotted path that it stands for."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                path = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                if path.partition(".")[0] not in {*sys.stdlib_module_names, "crmspec"}:
                    yield alias.asname or alias.name.partition(".")[0], path


def private_uses(tree):
    """The paths with a private name that is imported, reached through an import, or overridden in a subclass."""
    bound_to = dict(imports(tree))

    def path_of(node):
        first, dot, rest = ast.unparse(node).partition(".")
        return [bound_to[first] + dot + rest] if first in bound_to else []

    paths = list(bound_to.values())
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
            paths += path_of(node)
        elif isinstance(node, ast.ClassDef):
            methods = [each.name for each in node.body if isinstance(each, ast.FunctionDef)]
            paths += [f"{path}.{method}" for base in node.bases for path in path_of(base) for method in methods]
    return [path for path in paths if any(name.startswith("_") and not name.endswith("__") for name in path.split("."))]


@pytest.fixture(scope="module")
def modules():
    package = ROOT / "crmspec"
    return {path.relative_to(package).as_posix(): ast.parse(path.read_bytes()) for path in package.rglob("*.py")}


@pytest.fixture(scope="module")
def providers():
    """The declared libraries that install a path's top module."""
    known = {
        name: {line.split("/")[0].split(".")[0] for line in metadata.distribution(name).read_text("RECORD").split()}
        for name in declared(*OPTIONAL)
    }
    return lambda path: {name for name, tops in known.items() if path.partition(".")[0] in tops}


def test_every_import_is_declared(modules, providers):
    undeclared = set()
    for name, tree in modules.items():
        allowed = declared(*(extra for extra, places in OPTIONAL.items() if name.startswith(places)))
        undeclared |= {(name, path) for _, path in imports(tree) if not providers(path) & allowed.keys()}
    assert undeclared == set()


def test_a_library_whose_private_names_we_use_has_an_upper_bound(modules, providers):
    used = {library for tree in modules.values() for path in private_uses(tree) for library in providers(path)}
    assert "pyhanko" in used
    assert [library for library in used if not bound(declared(*OPTIONAL)[library], "<")] == []


def test_every_dependency_has_a_lower_bound_and_a_pin_within_its_bounds():
    lines = [line.split("==") for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line]
    pins = {canonicalize_name(name): version for name, version in lines}
    for name, requirement in declared(*OPTIONAL).items():
        assert bound(requirement, ">="), name
        assert pins[name] in requirement.specifier


def test_no_lower_bound_is_below_what_another_dependency_needs():
    """Judged by the libraries that are installed at their own lower bound, since only their needs are known here."""
    ours = declared(*OPTIONAL)
    needs = [
        need
        for name, requirement in ours.items()
        if Version(metadata.version(name)) == bound(requirement, ">=")
        for need in map(Requirement, metadata.requires(name) or ())
        if canonicalize_name(need.name) in ours
        and (not need.marker or any(need.marker.evaluate({"extra": extra}) for extra in ("", *requirement.extras)))
    ]
    assert needs
    assert [need for need in needs if bound(ours[canonicalize_name(need.name)], ">=") not in need.specifier] == []
