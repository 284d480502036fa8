"""The ways to send an alert: by email, by HTTP, and the message format of each chat service."""
