"""The numerical methods behind `crmspec.model.overlap`. docs/overlap.md says how they fit together."""
