"""Columns: their roles, what their headings and values suggest, and how their cells are read."""
