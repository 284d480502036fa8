"""The layouts: one file for each, listed in `table`."""
