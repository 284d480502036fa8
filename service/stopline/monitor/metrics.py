"""Prometheus metrics: counters of this process, and gauges read from the database."""

import collections
from collections.abc import Iterator

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from stopline.campaign.verdict.replies import Status
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import list_statuses
from stopline.store import campaigns
from stopline.store.alerts import deliveries

# Limits the time of a scrape, and the number of series that Prometheus must store.
_MAX_CAMPAIGNS = 1000

_PROCESS = CollectorRegistry()
ProcessCollector(registry=_PROCESS)
EVENTS = Counter("stopline_events", "Events stored by this process.", registry=_PROCESS)
REQUEST_SECONDS = Histogram(
    "stopline_http_request_seconds",
    "Time this process took to answer.",
    ["method", "route", "status"],
    buckets=(0.002, 0.005, 0.02, 0.1, 0.5, 2, 10),
    registry=_PROCESS,
)

_CAMPAIGN_GAUGES = {
    "operating_time": "Operating time so far, in the campaign's time unit.",
    "failures": "Counted failures so far.",
    "excused_failures": "Failures that do not count.",
    "open_doubts": "Doubts that are neither resolved nor waived.",
    "p_accept": "The chance of acceptance.",
    "expected_remaining": "Expected operating time until a decision.",
    "provisional": "1 while the decision waits for units, or a doubt holds it.",
}


class _DatabaseCollector(Collector):
    """Reads the gauges from the database at each scrape, so every replica gives the same."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def collect(self) -> Iterator[GaugeMetricFamily]:
        with self._monitor.database.read() as tx:
            counts = {"campaigns": campaigns.count(tx), "deliveries": deliveries.count_by_state(tx)}
        for name, by_state in counts.items():
            family = GaugeMetricFamily(f"stopline_{name}", f"Stored {name}.", labels=["state"])
            for state, count in by_state.items():
                family.add_metric([state], count)
            yield family
        page = list_statuses(self._monitor, "", _MAX_CAMPAIGNS, closed=False)
        yield from _campaign_gauges([status for _, status in page])


def _campaign_gauges(statuses: list[Status]) -> Iterator[GaugeMetricFamily]:
    """Yield the gauges that have one series for each open campaign."""
    for name, meaning in _CAMPAIGN_GAUGES.items():
        family = GaugeMetricFamily(f"stopline_campaign_{name}", meaning, labels=["campaign"])
        for status in statuses:
            if isinstance(value := status.get(name), int | float):
                family.add_metric([status["campaign"]], value)
        yield family
    decision = GaugeMetricFamily(
        "stopline_campaign_decision", "1 for the present decision.", labels=["campaign", "decision"]
    )
    silent = GaugeMetricFamily(
        "stopline_campaign_silent_units", "Units that have fallen silent.", labels=["campaign"]
    )
    held_by_doubt = GaugeMetricFamily(
        "stopline_campaign_held", "1 while a doubt holds the decision.", labels=["campaign"]
    )
    doubts = GaugeMetricFamily(
        "stopline_campaign_doubts", "Open doubts, of the first 100.", labels=["campaign", "code"]
    )
    for status in statuses:
        held_by_doubt.add_metric([status["campaign"]], bool(status["held_by"]))
        for code, count in collections.Counter(doubt["code"] for doubt in status["doubts"]).items():
            doubts.add_metric([status["campaign"], code], count)
        silent.add_metric([status["campaign"]], len(status["silent_units"]))
        for name in ("accept", "reject", "continue"):
            decision.add_metric([status["campaign"], name], status["decision"] == name)
    yield from (decision, silent, held_by_doubt, doubts)


def render_metrics(monitor: Monitor) -> bytes:
    """Return all the metrics in Prometheus's text format."""
    return generate_latest(_PROCESS) + generate_latest(_DatabaseCollector(monitor))
