"""Jinja for templates that an organisation may override: they see plain data, and can reach no file."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, FileSystemLoader, PrefixLoader, StrictUndefined, TemplateSyntaxError
from jinja2.bccache import Bucket, BytecodeCache
from jinja2.exceptions import SecurityError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from crmspec import formatting
from crmspec.bundle import TEMPLATES
from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.inputs import InputFile
from crmspec.local_risk import REGION
from crmspec.report.derivation_links import opens
from crmspec.report.equations import equation_uri, symbol
from crmspec.scenario.location_paths import form_of
from crmspec.scenario.scenario import Scenario
from crmspec.text import printable

MAX_TEMPLATE_BYTES = 2**20
# The code of each template so far. It is kept in memory only.
COMPILED: dict[str, bytes] = {}

_PLAIN_MODULES = ("builtins", "collections", "datetime", "jinja2", "markupsafe", "crmspec.report")


class _Sandbox(SandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**"})

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        """Jinja's own rule lets a template call any public method, such as one that writes a table to disk."""
        return type(obj).__module__.startswith(_PLAIN_MODULES) and super().is_safe_attribute(obj, attr, value)

    def call_binop(self, context: Any, operator: str, left: Any, right: Any) -> Any:
        if operator == "**":
            return float(left) ** right
        for items, times in ((left, right), (right, left)):
            if isinstance(items, str | list | tuple) and len(items) * times > MAX_TEMPLATE_BYTES:
                raise SecurityError("the repeated text is too long")
        return left * right


class _Compiled(BytecodeCache):
    """Jinja checks each entry against the template's source, so an override never runs as its original."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in COMPILED:
            bucket.bytecode_from_string(COMPILED[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        COMPILED[bucket.key] = bucket.bytecode_to_string()


def compile_bundled() -> dict[str, bytes]:
    jinja = environment({})
    for name in jinja.list_templates(extensions=("html", "css")):
        if not name.startswith("crmspec/"):
            jinja.get_template(name)
    return COMPILED


class _Overrides(DictLoader):
    def __init__(self, files: dict[str, InputFile]) -> None:
        super().__init__({name: file.read_text(MAX_TEMPLATE_BYTES) for name, file in files.items()})
        self._files = files

    def get_source(self, environment: Any, template: str) -> Any:
        source, _, is_current = super().get_source(environment, template)
        return source, self._files[template].name, is_current


def overrides(scenario: Scenario) -> dict[str, InputFile]:
    """The organisation's templates, by their path within its folder."""
    reference = scenario.setting("report.templates")
    if reference is None:
        return {}
    folder = reference.name.removesuffix("**/*")
    return {file.name.removeprefix(folder): file for file in reference.files if file.name.endswith((".html", ".css"))}


def environment(templates: dict[str, InputFile]) -> SandboxedEnvironment:
    """An override can build on ours by its name under `crmspec/`."""
    bundled = FileSystemLoader(TEMPLATES)
    _refuse_strays(templates, bundled.list_templates())
    jinja = _Sandbox(
        loader=ChoiceLoader([_Overrides(templates), bundled, PrefixLoader({"crmspec": bundled})]),
        autoescape=True,
        # Folding constants takes longer than it saves in one report.
        optimized=False,
        bytecode_cache=_Compiled(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value,
    )
    jinja.filters |= {
        "scientific": formatting.scientific,
        "number": formatting.number,
        "percent": formatting.percent,
        "listing": formatting.listing,
        "form": form_of,
        "symbol": symbol,
        "typeset": equation_uri,
        "breakable": lambda name: Markup(".\u200b").join(printable(name).split(".")),
    }
    jinja.globals |= {"against": formatting.against, "margin": formatting.margin, "opens": opens, "REGION": REGION}
    return jinja


def _refuse_strays(templates: dict[str, InputFile], known: list[str]) -> None:
    """A misnamed override would be ignored. One that another override includes is in use."""
    texts = [file.read_text(MAX_TEMPLATE_BYTES) for file in templates.values()]
    for name, file in templates.items():
        if name not in known and not any(name in text for text in texts):
            raise file.error(f"overrides no template.{suggestion(name, known)} Rename it, or move it away.")


@contextmanager
def template_faults(templates: dict[str, InputFile]) -> Iterator[None]:
    """Whatever goes wrong in an organisation's template is bad input, at its file and line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        names = {file.name for file in templates.values()}
        frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, TemplateSyntaxError):
            frames.append((error.filename or "", error.lineno))
        if not names:
            raise
        file, line = next((frame for frame in reversed(frames) if frame[0] in names), (min(names), None))
        message = f"the template fails: {type(error).__name__}: {error}. Correct it, or remove it."
        raise InputError(Problem(message, Position(file, line))) from None
