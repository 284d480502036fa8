"""Which role each column of a table plays."""
