"""The files that tracks come in. Each is told by its content, and read into the same rows."""
