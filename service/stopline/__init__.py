"""Stopline watches reliability demonstration tests."""
