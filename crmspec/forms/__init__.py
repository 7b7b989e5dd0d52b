"""The blank forms of a monitoring year, and the folder that `init --annual` writes."""
