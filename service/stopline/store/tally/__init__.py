"""The tables derived from a campaign's log: timeline, failures, units, sums and doubts."""
