"""Rouzet's worked example, and short ways to write its events."""

from datetime import UTC, datetime, timedelta

START = datetime(2026, 3, 2, 8, tzinfo=UTC)
ROUZET = {
    "id": "lot-42",
    "acceptable_rate": 2e-4,
    "limit_rate": 6e-4,
    "accept_time": 15500,
    "reject_failures": 6,
}
LOT = "/v1/campaigns/lot-42"


def at(hours):
    """The timestamp so many hours after START."""
    return (START + timedelta(hours=hours)).isoformat().replace("+00:00", "Z")


def run(duration, **fields):
    return {"type": "operating_time", "duration": duration, **fields}


def failure(duration=None, **fields):
    return {"type": "failure", **({} if duration is None else {"duration": duration}), **fields}


def ok(response):
    assert response.is_success, response.text
    return response.json()
