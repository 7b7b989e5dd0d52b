"""Mid-air collision risk assessments as code."""
