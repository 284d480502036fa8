"""Moved."""

from stopline.stats.estimates.stopped import accepted_within as accepted_within
