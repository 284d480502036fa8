"""A file as one campaign reads it, and a campaign's events as a file."""

from collections.abc import Iterator

from stopline.importing import Destination, ImportOptions, Progress, Reading, read_events, write_csv
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import iter_events
from stopline.store.record import imports


def read_for(
    monitor: Monitor,
    campaign_id: str,
    data: bytes,
    options: ImportOptions,
    progress: Progress | None = None,
) -> Reading:
    """Read a file in the campaign's unit, with the roles that its headings were given before."""
    key, campaign = monitor.find(campaign_id)
    with monitor.database.read() as tx:
        destination = Destination.of(campaign.definition, imports.remembered_roles(tx, key))
    time_unit = campaign.definition.time_unit
    return read_events(
        data, options, time_unit=time_unit, progress=progress, destination=destination
    )


def export_csv(monitor: Monitor, campaign_id: str) -> Iterator[str]:
    _, campaign = monitor.find(campaign_id)
    events = iter_events(monitor, campaign_id)
    if campaign.definition.accrual == "clock":
        # There an event with no `at` took effect on arrival, which an import could not repeat.
        events = ({"at": event["received_at"]} | event for event in events)
    return write_csv(events)
