"""What changed between two assessments, and what each change did to the risk. It works from results.json alone."""
