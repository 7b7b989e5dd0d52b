"""Reading tables, cleaning them and counting what they hold."""
