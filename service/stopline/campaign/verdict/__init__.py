"""Turns a campaign's totals into its status, explanation, warnings, history and alerts.

Start at `status.status_of`.
"""
