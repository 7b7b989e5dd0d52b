"""The rules that derive a target level of safety (TLS) from accident data."""
