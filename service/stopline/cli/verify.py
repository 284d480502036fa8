"""`stopline verify`"""

import argparse
import os
import re
import sys
import zipfile
from pathlib import Path

from stopline.campaign.record.chain_check import DigestCoverage
from stopline.campaign.record.field_types import CAMPAIGN_ID
from stopline.campaign.wording import count_of
from stopline.cli.campaign_acts import print_status
from stopline.cli.common import Commands, local_user, open_monitor
from stopline.errors import Conflict, InvalidInput, NotFound
from stopline.monitor.monitor import Monitor
from stopline.monitor.verification.archive_check import check_archive
from stopline.monitor.verification.database_check import (
    campaign_ids,
    look_for_digest,
    removed_campaigns,
    verify,
)
from stopline.monitor.verification.repair import repair

_DIFFERENCES_SHOWN = 10
_NOT_THE_SERVER = (
    "Checking {database}, not the server in STOPLINE_URL. To check a campaign of a server "
    "elsewhere, export it and verify the file."
)


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "verify",
        description="Hold each record against its chain, and rebuild the verdict from it.",
        epilog="Exit codes: 0 all is as recorded, 1 a difference, 2 a refusal.",
    )
    parser.add_argument(
        "names", nargs="*", metavar="CAMPAIGN|FILE", help="ids, or exported files; default: all ids"
    )
    parser.add_argument("--campaign", action="append", default=[], help="an id, never a file")
    parser.add_argument("--digest", type=_digest, help="is this printed digest in the chain?")
    parser.add_argument("--repair", action="store_true", help="store the rebuild where it differs")
    parser.add_argument("--all-differences", action="store_true", help="not only the first ten")
    parser.set_defaults(run=run)


def _digest(text: str) -> str:
    digits = re.sub(r"[\s-]", "", text).lower()
    if not re.fullmatch(r"[0-9a-f]{16,64}", digits):
        raise argparse.ArgumentTypeError("give its 64 hexadecimal digits, or at least the first 16")
    return digits


def run(options: argparse.Namespace) -> int:
    files = [name for name in options.names if _is_file(name)]
    ids = [name for name in options.names if name not in files] + options.campaign
    if options.digest and len(files + ids) != 1:
        raise InvalidInput(
            "--digest needs one campaign or one file to look in.", code="digest_needs_one_target"
        )
    if options.repair and files:
        raise InvalidInput(
            f"{files[0]} is a file, which cannot be repaired. Export it again.",
            code="cannot_repair_file",
            params={"path": files[0]},
        )
    sound = [_check_file(name, options) for name in files]
    if ids or not files:
        with open_monitor() as monitor:
            if os.environ.get("STOPLINE_URL"):
                print(_NOT_THE_SERVER.format(database=monitor.database), file=sys.stderr)
            sound.append(_check_database(monitor, ids, options))
    return 0 if all(sound) else 1


def _is_file(name: str) -> bool:
    """An id has no slash. Where a name could be either, the user must say which."""
    if not CAMPAIGN_ID.fullmatch(name) or (name.lower().endswith(".zip") and Path(name).is_file()):
        return True
    if Path(name).is_file() and zipfile.is_zipfile(name):
        raise InvalidInput(
            f"{name} may be a file or an id. Write ./{name}, or --campaign {name}.",
            code="ambiguous_file_or_campaign",
            params={"name": name},
        )
    return False


def _check_file(name: str, options: argparse.Namespace) -> bool:
    checked = check_archive(Path(name), options.digest)
    _print_differences(name, checked.differences, options)
    if checked.differences or checked.status is None:
        print(f"The file {name} is NOT as it was exported.")
        return False
    print(f"The file {name} holds a whole record, with no difference. Rebuilt from its log:")
    print_status(checked.status, as_json=False)
    print(checked.caveat)
    return not options.digest or _tell_of_digest(name, checked.sighting)


def _check_database(monitor: Monitor, ids: list[str], options: argparse.Namespace) -> bool:
    removed = [] if ids else removed_campaigns(monitor)
    for finding in removed:
        print(finding)
    checked, wrong, refusal = 0, len(removed), None
    for campaign_id in ids or campaign_ids(monitor):
        differences = _differences(monitor, campaign_id)
        _print_differences(campaign_id, differences, options)
        if differences and options.repair:
            try:
                print(f"{campaign_id}: {repair(monitor, campaign_id, local_user())['summary']}")
                differences = verify(monitor, campaign_id)
                print(f"{campaign_id}: {'still differs' if differences else 'repaired'}")
            except Conflict as broken:
                refusal = refusal or broken
        checked, wrong = checked + 1, wrong + bool(differences)
    finding = f"{wrong:,} with differences" if wrong else "no difference"
    print(f"Rebuilt {count_of(checked, 'campaign')} from the log: {finding}.")
    if refusal:
        raise refusal
    if options.digest:
        wrong += not _tell_of_digest(ids[0], look_for_digest(monitor, ids[0], options.digest))
    return not wrong


def _differences(monitor: Monitor, campaign_id: str) -> list[str]:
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


def _print_differences(name: str, differences: list[str], options: argparse.Namespace) -> None:
    shown = differences if options.all_differences else differences[:_DIFFERENCES_SHOWN]
    for difference in shown:
        print(f"{name}: {difference}")
    if more := len(differences) - len(shown):
        print(f"{name}: and {more:,} more; --all-differences lists them")


def _tell_of_digest(name: str, sighting: DigestCoverage | None) -> bool:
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
