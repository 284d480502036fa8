"""A file as one campaign reads it, and a campaign's events as a file."""

from collections.abc import Iterator

from stopline.importing import (
    Destination,
    ImportOptions,
    Progress,
    Proposal,
    StreamedReading,
    propose,
    read,
    write_csv,
)
from stopline.monitor.imports.stored_sources import StoredSources
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import iter_events
from stopline.store.record import imports


def propose_for(
    monitor: Monitor,
    campaign_id: str,
    data: bytes,
    options: ImportOptions,
    progress: Progress | None = None,
    source: str | None = None,
) -> Proposal:
    """Propose a mapping for a file, starting from what the campaign was told before.

    That is the stored mapping of `source`, or else the roles that the same headings were given.
    """
    key, campaign = monitor.find(campaign_id)
    with monitor.database.read() as tx:
        destination = Destination.of(campaign.definition, imports.remembered_roles(tx, key))
        known = StoredSources(tx, key).sources.get(source) if source else None
    return propose(
        data,
        options,
        time_unit=campaign.definition.time_unit,
        destination=destination,
        stored=known.last_file.options if known else None,
        progress=progress,
    )


def read_for(
    monitor: Monitor,
    campaign_id: str,
    data: bytes,
    options: ImportOptions,
    progress: Progress | None = None,
    source: str | None = None,
) -> StreamedReading:
    """Read a file in the campaign's unit of time. See `propose_for`."""
    return read(propose_for(monitor, campaign_id, data, options, progress, source), progress)


def export_csv(monitor: Monitor, campaign_id: str) -> Iterator[str]:
    """Yield the campaign's whole log as CSV, in pieces."""
    _, campaign = monitor.find(campaign_id)
    events = iter_events(monitor, campaign_id)
    if campaign.definition.accrual == "clock":
        # There an event with no `at` took effect on arrival, which an import could not repeat.
        events = ({"at": event["received_at"]} | event for event in events)
    return write_csv(events)
