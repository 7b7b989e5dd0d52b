"""The analyst's next questions: why, what changed, how sure, how far. Each is answered by asking the graph again."""
