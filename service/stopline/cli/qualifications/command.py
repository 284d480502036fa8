"""`stopline qualification`: creates, amends, lists and reports sets of campaigns."""

import argparse
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from stopline.cli.campaigns.backend import add_command
from stopline.cli.campaigns.create_and_amend import add_detail_flag, detail_fields
from stopline.cli.campaigns.list_and_audit import print_audit
from stopline.cli.campaigns.report_and_export import add_output_flag, output_file
from stopline.cli.flags import Commands, add_json_flag, server_url
from stopline.cli.local_database import open_monitor
from stopline.cli.output import format_verdict, print_table
from stopline.cli.rig.status import (
    EXIT_CODES,
    EXIT_CODES_HELP,
    add_wait_flags,
    seconds_to_wait,
    wait_until_final,
)
from stopline.client.qualifications import Qualifications, QualificationStatus
from stopline.errors import InvalidInput

if TYPE_CHECKING:
    from stopline.cli.qualifications.database_backend import StoredQualifications


def register(commands: Commands) -> None:
    """Add the `qualification` command, its subcommands and their flags."""
    parser = commands.add_parser(
        "qualification", description="A qualification is a set of campaigns that must all pass."
    )
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def add(
        name: str, summary: str, run: Callable[[argparse.Namespace], int | None]
    ) -> argparse.ArgumentParser:
        action = add_command(actions, name, summary, help=summary)
        if name != "list":
            action.add_argument("id", metavar="QUALIFICATION")
        (add_output_flag if name == "report" else add_json_flag)(action)
        action.set_defaults(run=run)
        return action

    create = add("create", "Make one from existing campaigns. A repeat is safe.", _create)
    create.add_argument("campaigns", nargs="+", metavar="CAMPAIGN")
    status = add("status", "Print the verdict. The exit code gives it too.", _status)
    status.epilog = EXIT_CODES_HELP
    add_wait_flags(status)
    amend = add("amend", "Add or remove campaigns, or change the name or details.", _amend)
    for flag in "--add", "--remove":
        amend.add_argument(flag, action="append", default=[], metavar="CAMPAIGN")
    amend.add_argument("--note", required=True, help="why; the report prints it")
    for each in create, amend:
        each.add_argument("--name")
        add_detail_flag(each)
    listing = add("list", "List and search the qualifications.", _list)
    listing.add_argument("words", nargs="*", metavar="WORD", help="search the id, name and details")
    add("audit", "Show each change and decision.", _audit)
    add("report", "Save the report, one HTML file to print and sign.", _report)


@contextmanager
def _open(arguments: argparse.Namespace) -> Iterator["Qualifications | StoredQualifications"]:
    """Open the server if one is named, and otherwise the local database."""
    if url := server_url(arguments):
        yield Qualifications(url, arguments.token)
    else:
        from stopline.cli.qualifications.database_backend import StoredQualifications

        with open_monitor() as monitor:
            yield StoredQualifications(monitor)


def _create(arguments: argparse.Namespace) -> None:
    fields = {"name": arguments.name, **detail_fields(arguments)}
    with _open(arguments) as backend:
        _print_status(backend.create(arguments.id, arguments.campaigns, **fields), arguments)


def _status(arguments: argparse.Namespace) -> int:
    seconds = seconds_to_wait(arguments)
    with _open(arguments) as backend:
        status = wait_until_final(lambda: backend.status(arguments.id), seconds)
    _print_status(status, arguments)
    return EXIT_CODES[status.verdict]


def _amend(arguments: argparse.Namespace) -> None:
    changes = detail_fields(arguments)
    if arguments.name is not None:
        changes["name"] = arguments.name or None
    with _open(arguments) as backend:
        before = backend.status(arguments.id)
        if arguments.add or arguments.remove:
            changes["campaigns"] = _amended_list(before, arguments.add, arguments.remove)
        after = backend.amend(arguments.id, changes, arguments.note, before.document["digest"])
    _print_status(after, arguments)


def _amended_list(before: QualificationStatus, add: list[str], remove: list[str]) -> list[str]:
    """Return the new list of campaigns. Removing one a second time is no error, so retries work."""
    known = {*before.campaigns, *(each["id"] for each in before.document["removed"])}
    for campaign in remove:
        if campaign not in known:
            raise InvalidInput(
                f"{campaign!r} is not in {before.id}, which has {', '.join(before.campaigns)}.",
                code="campaign_not_in_qualification",
                params={"campaign": campaign, "qualification": before.id},
                field="--remove",
            )
    return [each for each in dict.fromkeys([*before.campaigns, *add]) if each not in remove]


def _list(arguments: argparse.Namespace) -> None:
    with _open(arguments) as backend:
        found = [*backend.search(" ".join(arguments.words))]
    if arguments.json:
        print(json.dumps([each.document for each in found], indent=2))
    elif found:
        print_table(("ID", "VERDICT", "PASSED", "NAME"), map(_list_cells, found))
    else:
        print("No qualification to list.")


def _list_cells(status: QualificationStatus) -> tuple[str, ...]:
    rows, name = status.document["campaigns"], status.document["name"]
    passed = f"{sum(row['decision'] == 'accept' for row in rows)} of {len(rows)}"
    return status.id, format_verdict(status.document), passed, "" if name == status.id else name


def _audit(arguments: argparse.Namespace) -> None:
    with _open(arguments) as backend:
        print_audit(backend.audit(arguments.id), as_json=arguments.json)


def _report(arguments: argparse.Namespace) -> None:
    target = output_file(arguments.output, arguments.id, "-qualification.html")
    with target as file, _open(arguments) as backend:
        file.write(backend.report(arguments.id))


def _print_status(status: QualificationStatus, arguments: argparse.Namespace) -> None:
    """Print the verdict and each campaign's. The first line is only `ID: VERDICT`, for scripts."""
    document = status.document
    if arguments.json:
        print(json.dumps({"verdict": status.verdict, **document}, indent=2))
        return
    print(f"{status.id}: {status.verdict}", status.explanation, sep="\n")
    rows = document["campaigns"]
    cells = ((r["id"], format_verdict(r), str(r["failures"]), r["requirement"]) for r in rows)
    print_table(("CAMPAIGN", "VERDICT", "FAILURES", "REQUIREMENT"), cells)
    for row in rows:
        for warning in row["warnings"]:
            print(f"Warning, {row['id']}: {warning['message']}")
    for each in document["removed"]:
        print(f"Removed {each['id']} ({format_verdict(each['current'])}): {each['note']}")
