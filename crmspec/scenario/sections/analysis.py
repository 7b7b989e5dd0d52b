"""The analyses that a scenario can ask for."""

from crmspec.scenario import kinds
from crmspec.scenario.section import Section

Previous = kinds.File


class Uncertainty(Section):
    pass
