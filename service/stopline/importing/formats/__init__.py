"""A file's bytes as a table of cells: one file a format."""
