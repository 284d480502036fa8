"""Queues alerts and delivers them to webhooks.

`outbox` stores an alert in the transaction that caused it. `dispatcher` then takes a lease on each
queue that is due (`leases`), and sends its deliveries through one of the `channels`.
"""
