"""The part of `stopline verify` that checks qualifications."""

import argparse

from stopline.campaign.wording import count_of
from stopline.cli.local_database import local_user
from stopline.monitor.monitor import Monitor
from stopline.monitor.verification.qualification_check import (
    entries_covered_by,
    repair_qualification,
    verify_qualification,
)


def check_qualifications(monitor: Monitor, ids: list[str], arguments: argparse.Namespace) -> bool:
    """Check qualifications, repair them if asked, and print the result. Return if all passed."""
    failed = 0
    for each in ids:
        differences = verify_qualification(monitor, each)
        for difference in differences:
            print(f"qualification {each}: {difference}")
        if differences and arguments.repair:
            repair_qualification(monitor, each, local_user())
            differences = verify_qualification(monitor, each)
            print(f"qualification {each}: {'still differs' if differences else 'repaired'}")
        failed += bool(differences)
    finding = f"{failed:,} with differences" if failed else "no difference"
    print(f"Rebuilt {count_of(len(ids), 'qualification')} from the audit: {finding}.")
    if arguments.digest:
        covered, total = entries_covered_by(monitor, ids[0], arguments.digest)
        extent = f"in the chain. It covers {covered} of {total} audit entries"
        print(f"qualification {ids[0]}: the digest is {extent if covered else 'NOT in the chain'}.")
        failed += not covered
    return not failed
