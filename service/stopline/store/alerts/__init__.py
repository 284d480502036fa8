"""Queries for webhooks, their deliveries, and the queues that keep deliveries in order."""
