"""Surveillance tracks."""

from crmspec.scenario.sections.tables import DataTable


class Tracks(DataTable):
    pass
