"""Whatever is done to the logs, following them gives what importing each version gives."""

import os

import pytest

from stopline.errors import Conflict
from tests.support.source_histories import KINDS, History

# Set STOPLINE_TEST_HISTORIES for a longer run.
HISTORIES = int(os.environ.get("STOPLINE_TEST_HISTORIES", 3))
STEPS = 18


class HistoryWithoutUndo(History):
    """Rows that were posted one by one have no import to undo."""

    def _undo(self, sheet):
        return None


def correct_by_hand(lot, step):
    (target,) = [
        e["id"] for e in lot.events() if e.get("duration") == step.hours and not e["voided"]
    ]
    if step.action == "replace":
        lot.post(step.fields | {"replaces": target})
    else:
        kind = "void" if step.action == "void" else "reclassify"
        lot.post({"type": kind, "target": target, **(step.fields or {})})


def import_refusal(log, options):
    """Import the log as a source. If that is refused, apply it, and return the refusal's code."""
    try:
        log.send(source=log.path.name, **options)
    except Conflict as refusal:
        log.apply()
        return refusal.code
    return None


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_follow_and_import_agree(seed, open_log, plan_lot):
    history = HistoryWithoutUndo(seed, kinds=[KINDS[seed % 3], KINDS[seed // 3 % 3 - 1]])
    followed, imported = plan_lot().create(), plan_lot().create()
    logs = {name: open_log(name, followed) for name in history.sheets}
    for name, log in logs.items():
        log.restart(options=history.sheets[name].options, token=followed.new_token("rig"))

    for step in history.steps(STEPS):
        if step.action == "import":
            log, options = logs[step.source], history.sheets[step.source].options
            log.path.write_text(step.text)
            refused = import_refusal(open_log(step.source, imported), options)
            log.follow()
            assert getattr(log.follower.unsent, "code", None) == refused, (step, log.problem)
            if refused:
                assert log.follower.output.waiting
                log.send(source=step.source, on_change="apply", **options)
                log.follow()
            assert log.problem == "", step
        else:
            correct_by_hand(followed, step)
            correct_by_hand(imported, step)
        assert followed.totals() == imported.totals() == history.totals()[::-1], step
