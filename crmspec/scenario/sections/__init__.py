"""The keys of a scenario, a module a section."""
