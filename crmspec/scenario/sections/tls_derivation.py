"""Deriving target levels of safety from accident data."""

from crmspec.scenario.section import Section


class TlsDerivation(Section):
    pass
