"""What the summary page prints. `verify` reads the page against it."""
