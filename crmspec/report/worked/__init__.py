"""A risk worked through at one location: its steps in the order of computing, with their numbers."""
