"""The one-file client of release 1.1 against this server, and its state files in this client."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.client.follow.test_growing import LOGS
from tests.client.follow.test_replaced import DATED, DAY, PLAIN, days, rename
from tests.support.server import environment

CLIENT_1_1 = Path(__file__).parent / "released" / "stopline-rig-1.1.pyz"
CONTINUE, REFUSED = 11, 2


def follow_with_1_1(log, *flags):
    """Follow the log once, with the state file that `log.follow` uses. Return the exit code."""
    state = log.path.with_name(f"state of {log.path.name}")
    command = [sys.executable, "-S", "-I", CLIENT_1_1, "follow", log.lot.id, log.path, "--once"]
    variables = environment(url=log.lot.url, token=log.lot.token)
    return subprocess.call([*command, "--every", "0.01", "--state", state, *flags], env=variables)


def test_an_undated_log_that_was_rotated_goes_on_and_can_be_rewritten(log):
    log.write(PLAIN, DAY, "failure,3", "failure,soon")
    assert follow_with_1_1(log) == REFUSED
    assert follow_with_1_1(log, "--skip", "4") == CONTINUE
    rename(log.path)
    log.write(PLAIN, DAY)
    assert (follow_with_1_1(log), log.lot.totals()) == (CONTINUE, (51, 1))
    log.append(DAY)
    assert log.follow() == (75, 1)
    log.write(*[f"{line}\r" for line in (PLAIN, DAY, DAY, "failure,3")])
    assert (log.follow(), log.problem) == ((78, 2), "")


def test_a_dated_log_goes_on_from_a_rewrite_that_was_caught_halfway(log):
    for first, last in [(1, 2), (3, 6), (3, 4)]:
        log.write(DATED, *days(first, last))
        follow_with_1_1(log)
    assert log.lot.totals() == (6 * 24, 0)
    log.append(*days(5, 7))
    assert (log.follow(), log.problem) == ((7 * 24, 0), "")
    log.write(DATED, *days(1, 8))
    assert (log.follow(), log.problem) == ((8 * 24, 0), "")


@pytest.mark.parametrize("name", ["failures so far", "a column that starts empty"])
def test_the_old_client_reads_lines_as_in_the_whole_file(log, open_log, plan_lot, name):
    for count in (25, 47, len(LOGS[name])):
        log.write(*LOGS[name][:count])
        assert follow_with_1_1(log) != REFUSED
    whole = open_log(log.path.name, plan_lot().create())
    whole.send()
    assert sorted(log.lot.ids()) == sorted(whole.lot.ids())
