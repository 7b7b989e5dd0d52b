"""The tables that monitoring agencies publish, as typed rows. None of them names a flight or an operator."""
