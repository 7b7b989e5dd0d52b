"""The versions that results record."""

__version__ = "0.2.0"

# Of the scenario language and of results.json.
FORMAT = 1

# Rises whenever a correction changes a result, so that `verify` can tell a correction from tampering.
METHOD_REVISION = 2
