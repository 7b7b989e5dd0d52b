"""The graph of terms, and the rules and data sources that fill it."""
