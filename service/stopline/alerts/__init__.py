"""Alerts: the outbox, and its delivery to webhooks."""
