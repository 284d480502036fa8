"""Events → trajectory → decisions. No I/O, and the clock is passed in."""
