"""Rows as events: one file a layout, listed in `table`."""
