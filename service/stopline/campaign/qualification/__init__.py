"""Qualifications: sets of campaigns that must all pass. Nothing here does I/O."""
