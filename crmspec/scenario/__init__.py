"""The scenario language: YAML with positions, the sections it may hold, and their layering."""
