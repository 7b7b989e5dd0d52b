"""Mathematics only: numbers and arrays in, numbers and arrays out."""
