"""Results as charts, HTML and PDF. Nothing here computes a risk."""
