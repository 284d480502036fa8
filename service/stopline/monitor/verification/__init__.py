"""Proves that a campaign's record was not changed, in the database or in a customer archive."""
