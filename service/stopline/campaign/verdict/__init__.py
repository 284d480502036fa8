"""What we say of a tally: the status, its explanation, the history and the alerts."""
