"""What an assessment found, and results.json."""
