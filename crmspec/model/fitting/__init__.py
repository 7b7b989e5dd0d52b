"""Fitting distributions to measurements and to reported deviations."""
