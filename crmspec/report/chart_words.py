"""The words of every chart. They are in `templates/charts.html`, so that an organisation can translate them."""

from functools import cached_property

from markupsafe import Markup

from crmspec.errors import suggestion
from crmspec.inputs import InputFile
from crmspec.report import sandbox
from crmspec.scenario.scenario import Scenario
from crmspec.text import printable

_TEMPLATE = "charts.html"


class ChartWords:
    """A name that the organisation's template leaves out keeps our words, so a translation outlasts a release."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    @cached_property
    def _overrides(self) -> dict[str, InputFile]:
        return sandbox.overrides(self._scenario)

    @cached_property
    def _words(self) -> dict[str, object]:
        jinja = sandbox.environment(self._overrides)
        ours, theirs = (
            {name: words for name, words in vars(jinja.get_template(path).module).items() if name[0] != "_"}
            for path in (f"crmspec/{_TEMPLATE}", _TEMPLATE)
        )
        if stray := next((name for name in theirs if name not in ours), None):
            fault = f"sets {stray}, which no chart uses.{suggestion(stray, list(ours))} Correct it, or remove it."
            raise self._overrides[_TEMPLATE].error(fault)
        return ours | theirs

    def __call__(self, key: str, *values: object) -> str:
        """`values` are the arguments of a macro."""
        with sandbox.template_faults(self._overrides):
            words = self._words[key]
            words = words(*values) if callable(words) else words
        lines = str(words).strip().splitlines()
        return "\n".join(printable(Markup(line).unescape() if isinstance(words, Markup) else line) for line in lines)
