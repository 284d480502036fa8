"""Computes a campaign's verdict from its events. It does no I/O, and the clock is passed in.

`record` holds the input, `tally` adds it up, and `verdict` turns the totals into a status.
"""
