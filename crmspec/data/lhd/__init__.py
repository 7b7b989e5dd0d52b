"""Reports of large height deviations (LHDs): reading them, and what each one counts as."""
