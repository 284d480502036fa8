"""`stopline verify`: checks that campaigns, qualifications or archives have not been changed."""

import argparse
import os
import re
import sys
import zipfile
from pathlib import Path

from stopline.campaign.record.chain_check import DigestCoverage
from stopline.campaign.record.field_types import CAMPAIGN_ID
from stopline.campaign.wording import count_of
from stopline.cli.campaigns.sign import describe_signature
from stopline.cli.flags import Commands
from stopline.cli.local_database import local_user, open_monitor
from stopline.cli.output import print_campaign_state
from stopline.cli.qualifications.verify import check_qualifications
from stopline.errors import Conflict, InvalidInput, NotFound
from stopline.monitor.actions.sign import list_signatures
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import read_status
from stopline.monitor.verification.archive_check import check_archive
from stopline.monitor.verification.database_check import (
    campaign_ids,
    look_for_digest,
    removed_campaigns,
    verify,
)
from stopline.monitor.verification.qualification_check import qualification_ids
from stopline.monitor.verification.repair import repair

_MAX_DIFFERENCES_SHOWN = 10
_LOCAL_DATABASE_NOTICE = (
    "Checking {database}, not the server in STOPLINE_URL. To check a campaign of a server "
    "elsewhere, export it and verify the file."
)


def register(commands: Commands) -> None:
    """Add the `verify` command and its flags."""
    parser = commands.add_parser(
        "verify",
        description="Check each record against its hash chain, and rebuild the verdict from it.",
        epilog="Exit codes: 0 all is as recorded, 1 a difference, 2 a refusal.",
    )
    parser.add_argument(
        "names", nargs="*", metavar="CAMPAIGN|FILE", help="ids, or exported files; default: all ids"
    )
    parser.add_argument("--campaign", action="append", default=[], help="an id, never a file")
    parser.add_argument(
        "--qualification", action="append", default=[], help="an id, even if a campaign has it too"
    )
    parser.add_argument(
        "--digest", type=_parse_digest, help="check that this digest is in the chain"
    )
    parser.add_argument(
        "--repair", action="store_true", help="store the rebuilt state if it differs"
    )
    parser.add_argument("--all-differences", action="store_true", help="list all, not only ten")
    parser.set_defaults(run=run)


def _parse_digest(text: str) -> str:
    """Normalise a digest typed from a report. Spaces, hyphens and letter case are ignored."""
    digits = re.sub(r"[\s-]", "", text).lower()
    if not re.fullmatch(r"[0-9a-f]{16,64}", digits):
        raise argparse.ArgumentTypeError("give its 64 hexadecimal digits, or at least the first 16")
    return digits


def run(arguments: argparse.Namespace) -> int:
    """Check the named files and campaigns, or all campaigns. Return 1 on any difference."""
    files = [name for name in arguments.names if _is_file(name)]
    ids = [name for name in arguments.names if name not in files] + arguments.campaign
    if arguments.digest and len(files + ids + arguments.qualification) != 1:
        raise InvalidInput(
            "--digest needs one campaign or one file to look in.", code="digest_needs_one_target"
        )
    if arguments.repair and files:
        raise InvalidInput(
            f"{files[0]} is a file, which cannot be repaired. Export it again.",
            code="cannot_repair_file",
            params={"path": files[0]},
        )
    results = [_check_file(name, arguments) for name in files]
    if ids or arguments.qualification or not files:
        with open_monitor() as monitor:
            if os.environ.get("STOPLINE_URL"):
                print(_LOCAL_DATABASE_NOTICE.format(database=monitor.database), file=sys.stderr)
            results += _check_stored(monitor, ids, arguments)
    return 0 if all(results) else 1


def _is_file(name: str) -> bool:
    """Return whether a name is a file and not a campaign's id. Refuse it if it could be both."""
    if not CAMPAIGN_ID.fullmatch(name) or (name.lower().endswith(".zip") and Path(name).is_file()):
        return True
    if Path(name).is_file() and zipfile.is_zipfile(name):
        raise InvalidInput(
            f"{name} may be a file or an id. Write ./{name}, or --campaign {name}.",
            code="ambiguous_file_or_campaign",
            params={"name": name},
        )
    return False


def _check_file(name: str, arguments: argparse.Namespace) -> bool:
    """Check an exported archive and print the result. Return whether it passed."""
    checked = check_archive(Path(name), arguments.digest)
    _print_differences(name, checked.differences, arguments)
    if checked.differences or checked.status is None:
        print(f"The file {name} is NOT as it was exported.")
        return False
    print(f"The file {name} holds a whole record, with no difference. Rebuilt from its log:")
    print_campaign_state(checked.status, as_json=False)
    for signature in checked.signatures:
        print(describe_signature(signature, checked.status["rule"]))
    print(checked.caveat)
    return not arguments.digest or _print_digest_result(name, checked.coverage)


def _check_stored(monitor: Monitor, ids: list[str], arguments: argparse.Namespace) -> list[bool]:
    """Check the named campaigns and qualifications, or all of both. Return a result for each kind.

    An id means a qualification only if no campaign has it.
    """
    checks_all = not (ids or arguments.qualification)
    qualifications = qualification_ids(monitor)
    if not checks_all:
        named = set(ids).intersection(qualifications).difference(arguments.campaign)
        named = named and named.difference(campaign_ids(monitor))
        ids = [each for each in ids if each not in named]
        qualifications = sorted(named) + arguments.qualification
    results = [_check_database(monitor, ids, arguments)] if ids or checks_all else []
    if qualifications:
        results.append(check_qualifications(monitor, qualifications, arguments))
    return results


def _check_database(monitor: Monitor, ids: list[str], arguments: argparse.Namespace) -> bool:
    """Check campaigns, repair them if asked, and print the result. Return whether all passed."""
    removed = [] if ids else removed_campaigns(monitor)
    for finding in removed:
        print(finding)
    checked, failed, refusal = 0, len(removed), None
    for campaign_id in ids or campaign_ids(monitor):
        differences = _differences(monitor, campaign_id)
        _print_differences(campaign_id, differences, arguments)
        if differences and arguments.repair:
            try:
                print(f"{campaign_id}: {repair(monitor, campaign_id, local_user())['summary']}")
                differences = verify(monitor, campaign_id)
                print(f"{campaign_id}: {'still differs' if differences else 'repaired'}")
            except Conflict as conflict:
                refusal = refusal or conflict
        if ids and not differences:
            for signature in list_signatures(monitor, campaign_id):
                rule = read_status(monitor, campaign_id)["rule"]
                print(f"{campaign_id}: {describe_signature(signature, rule)}")
        checked, failed = checked + 1, failed + bool(differences)
    finding = f"{failed:,} with differences" if failed else "no difference"
    print(f"Rebuilt {count_of(checked, 'campaign')} from the log: {finding}.")
    if refusal:
        raise refusal
    if arguments.digest:
        failed += not _print_digest_result(
            ids[0], look_for_digest(monitor, ids[0], arguments.digest)
        )
    return not failed


def _differences(monitor: Monitor, campaign_id: str) -> list[str]:
    """List the differences between a stored campaign and its rebuild from the log."""
    try:
        return verify(monitor, campaign_id)
    except NotFound:
        if campaign_id.lower().endswith(".zip"):
            raise NotFound(
                f"There is no file {campaign_id}, and no such campaign.",
                code="file_or_campaign_not_found",
                params={"name": campaign_id},
            ) from None
        raise


def _print_differences(name: str, differences: list[str], arguments: argparse.Namespace) -> None:
    shown = differences if arguments.all_differences else differences[:_MAX_DIFFERENCES_SHOWN]
    for difference in shown:
        print(f"{name}: {difference}")
    if more := len(differences) - len(shown):
        print(f"{name}: and {more:,} more; --all-differences lists them")


def _print_digest_result(name: str, sighting: DigestCoverage | None) -> bool:
    """Print whether the digest is in the chain and what it covers. Return whether it is."""
    if sighting is None:
        print(
            f"{name}: the digest is NOT in the chain. If it was copied right, and is this "
            "campaign's, then the record is not the one that it was printed from."
        )
        return False
    events, acts = (
        count_of(sighting.rows["events"], "event"),
        count_of(sighting.rows["audit"], "act"),
    )
    since = "It is the latest." if sighting.is_head else "The record has grown since."
    print(f"{name}: the digest is in the chain. It covers {events} and {acts}. {since}")
    return True
