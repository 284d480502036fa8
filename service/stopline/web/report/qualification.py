"""Renders a qualification's report: one table of all its tests, to print and sign."""

from importlib.metadata import version
from typing import NamedTuple

from stopline.campaign.qualification.verdict import QualificationDocument, QualificationRow
from stopline.campaign.record.details import Details
from stopline.campaign.spec.replies import LotResult
from stopline.campaign.wording import count_of
from stopline.monitor.monitor import Monitor
from stopline.monitor.qualifications.queries import Covered, audit_of, describe, find_qualification
from stopline.slices import slices
from stopline.web.rendering import DOCUMENT_POLICY, render
from stopline.web.report.document import details_to_print
from stopline.web.report.headline import SERIOUS_WARNINGS

# More read-outs do not fit across an A4 page, so the later ones continue in further rows.
_MAX_READOUT_COLUMNS = 5


class LotRow(NamedTuple):
    """A lot's result at each age of a block, or None where it has none."""

    label: str
    results: list[LotResult | None]


class ReadoutBlock(NamedTuple):
    """Some read-out ages of a specification test, with a row for each lot."""

    ages: list[float]
    lots: list[LotRow]


class TestSection(NamedTuple):
    """One campaign in the table. Only a specification test has `blocks`."""

    row: QualificationRow
    blocks: list[ReadoutBlock]
    caveats: list[str]


def write_qualification_report(
    monitor: Monitor, qualification_id: str, covered: Covered = None
) -> str:
    """Return the report as HTML. It is read from one commit, so that its parts agree."""
    with monitor.database.snapshot() as tx:
        stored = find_qualification(tx, qualification_id, covered)
        qualification, audit = describe(monitor, tx, stored, exact=True), audit_of(tx, stored)
    tests = [
        TestSection(row, _readout_blocks(row), _caveats(row)) for row in qualification["campaigns"]
    ]
    return render(
        "qualification/report.html",
        policy=DOCUMENT_POLICY,
        version=version("stopline"),
        issued_at=monitor.clock(),
        qualification=qualification,
        title=_title(qualification),
        stated_details=details_to_print(Details(**qualification["details"])),
        tests=tests,
        columns=max((len(block.ages) for test in tests for block in test.blocks), default=1),
        audit=audit,
    )


def _title(qualification: QualificationDocument) -> str:
    if qualification["decision"] == "continue":
        return "No decision yet" if qualification["outcome"] == "running" else "No decision"
    title = "qualified" if qualification["decision"] == "accept" else "not qualified"
    return f"Provisionally {title}" if qualification["provisional"] else title.capitalize()


def _readout_blocks(row: QualificationRow) -> list[ReadoutBlock]:
    if not (spec := row["spec"]):
        return []
    by_age = [
        (lot["label"], {each["age"]: each for each in lot["results"]}) for lot in spec["lots"]
    ]
    return [
        ReadoutBlock(
            list(ages), [LotRow(label, [*map(results.get, ages)]) for label, results in by_age]
        )
        for ages in slices(spec["ages"], _MAX_READOUT_COLUMNS)
    ]


def _caveats(row: QualificationRow) -> list[str]:
    """Return short phrases for what a reader must know before relying on a test's result."""
    counts = {
        "open doubt": row["open_doubts"],
        "pending failure": row["pending_failures"],
        "excused failure": row["excused_failures"],
    }
    serious = [
        SERIOUS_WARNINGS[w["code"]] for w in row["warnings"] if w["code"] in SERIOUS_WARNINGS
    ]
    return serious + [count_of(count, noun) for noun, count in counts.items() if count]
