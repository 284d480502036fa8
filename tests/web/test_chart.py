"""The chart is read back as a person would: by its axes, its regions and its marks."""

from itertools import pairwise

import pytest

from stopline.campaign.record.definition import Definition
from stopline.store.tally.timeline import StoredTimeline
from stopline.web.pictures.regions import regions_of, window_for
from tests.support.drawing import Drawing
from tests.support.examples import LOT, ROUZET, at, failure, ok, run

TABLE = [
    {"failures": 0, "accept_at": 4400},
    {"failures": 1, "accept_at": 7000},
    {"failures": 2, "accept_at": 9000, "reject_until": 900},
    {"failures": 3, "accept_at": 9000, "reject_until": 5000},
]
RULES = {
    "truncated_censored": {},
    "truncated": {},
    "censored": {},
    "wald": {},
    "wald_truncated": {},
    "standard": {"standard_plan": "V-D"},
    "custom": {"boundary": TABLE},
    "optimal": {},
}


class Chart(Drawing):
    def __init__(self, client, events, query="", plan=ROUZET, **fields):
        ok(client.post("/v1/campaigns", json={"id": "lot-42"} | plan | fields))
        self.status = ok(client.post(f"{LOT}/events", json=events))
        super().__init__(client, f"chart.svg{query}")

    def line(self, name, digits=-2):
        """Its corners, to the nearest 100 of time and the nearest failure."""
        return [(round(x, digits), round(y)) for x, y in self.corners(name)]


def contains(region, x, y):
    """By the parity of the edges that a ray to the left meets."""
    outline = [*region.edge, *region.rest, region.edge[0]]
    crossed = [
        x1 + (y - y1) / (y2 - y1) * (x2 - x1) < x
        for (x1, y1), (x2, y2) in pairwise(outline)
        if (y1 > y) != (y2 > y)
    ]
    return sum(crossed) % 2 == 1


@pytest.mark.parametrize("name", RULES)
def test_a_point_lies_in_a_region_exactly_when_the_rule_decides_there(name):
    design = Definition(**ROUZET, rule=name, **RULES[name]).design()
    rule = design.rules[name]
    window = window_for(rule, 0, 0)
    regions, seen = regions_of(rule, window), set()
    for k in range(window.failures):
        for x in (window.time * (step + 0.37) / 60 for step in range(60)):
            end = rule.on_time(k)
            verdict = end[1] if end and x >= end[0] else rule.on_failure(k, x)
            if verdict == "reject" and end is None and x > (rule.max_time or window.time):
                continue  # No test is still running here.
            inside = [n for n in ("accept", "reject") if contains(getattr(regions, n), x, k + 1e-9)]
            assert (inside or ["continue"]) == [verdict], (x, k)
            seen.add(verdict)
    assert seen == {"accept", "reject", "continue"}


def test_the_staircase_steps_at_each_counted_failure(sqlite_client):
    events = [failure(2000), failure(1000, relevant=False), failure(2500), run(500)]
    chart = Chart(sqlite_client, events)
    steps = [(0, 0), (2000, 0), (2000, 1), (5500, 1), (5500, 2), (6000, 2)]
    assert chart.line("trajectory") == steps
    assert (len(chart.find("counted")), len(chart.find("set_aside"))) == (2, 1)
    assert "Now: 6,000 h, 2 failures" in chart.words


def test_the_solid_line_ends_at_a_crossing_in_the_middle_of_a_report(sqlite_client):
    chart = Chart(sqlite_client, [failure(2000), failure(15000), run(1e6)])
    assert chart.line("trajectory")[-2:] == [(2000, 1), (15500, 1)]
    assert chart.line("later afterwards")[:3] == [(15500, 1), (17000, 1), (17000, 2)]
    assert "Accept at 15,500 h, 1 failure" in chart.words
    assert "Now: 1,017,000 h, 2 failures (off the chart)" in chart.words


@pytest.mark.parametrize("name", RULES)
def test_a_log_far_past_its_decision_is_neither_drawn_nor_read(sqlite_client, monkeypatch, name):
    read, failures_after = [], StoredTimeline.failures_after

    def counting(*arguments):
        page = failures_after(*arguments)
        read.extend(page)
        return page

    chart = Chart(sqlite_client, [failure(1500)] * 500, "?width=320", rule=name, **RULES[name])
    monkeypatch.setattr(StoredTimeline, "failures_after", counting)
    assert sqlite_client.get(f"{LOT}/chart.svg").is_success
    crossing = chart.status["decided_at"]
    assert chart.line("trajectory")[-1] == (crossing["operating_time"], crossing["failures"])
    assert len(chart.find("crossing")) == 1
    assert 0 < len(read) < 50


def test_a_plan_of_a_thousand_failures_is_drawn_as_a_line_without_dots(sqlite_client):
    plan = {"accept_time": 2.5e6, "reject_failures": 1000}
    chart = Chart(sqlite_client, [failure(2000)] * 1100, **plan)
    assert "Reject at 2,000,000 h, 1,000 failures" in chart.words
    assert len(chart.find("trajectory").get("points").split()) > 1000
    assert len(chart.find("counted")) == 0


def test_another_rules_lines_are_marked_as_a_comparison(sqlite_client):
    chart = Chart(sqlite_client, [run(6000)], "?rule=wald")
    # With no failure Wald accepts at ln 9 / (6e-4 − 2e-4).
    assert "for comparison only. Accept at 5,493.06 h" in chart.words
    refused = sqlite_client.get(f"{LOT}/chart.svg?rule=optimal")
    assert (refused.status_code, refused.json()["field"]) == (422, "rule")


def test_a_chart_takes_the_height_asked_for(sqlite_client):
    chart = Chart(sqlite_client, [run(1)], "?height=500")
    pixels = {text: pixel for pixel, text in chart.labels("end")}
    assert pixels["0"] - pixels["8"] == 500


def test_found_failures_step_at_the_read_out_beside_their_window(sqlite_client):
    chart = Chart(sqlite_client, [run(2000), run(4000, failures=2), run(1000)])
    assert chart.line("trajectory") == [(0, 0), (6000, 0), (6000, 1), (6000, 2), (7000, 2)]
    assert {(2000, 0), (2000, 2), (6000, 0), (6000, 2)} <= set(chart.line("window"))
    assert (len(chart.find("found")), len(chart.find("counted"))) == (2, 0)
    assert "Found at a read-out When it may have failed" in chart.words


def test_an_accept_inside_a_window_is_drawn_with_the_failures_at_its_start(sqlite_client):
    chart = Chart(sqlite_client, [run(12000), run(5000, failures=2)])
    assert chart.line("trajectory") == [(0, 0), (12000, 0), (12000, 1), (12000, 2), (15500, 2)]
    assert "Accept at 15,500 h, 2 failures" in chart.words


def test_a_read_out_of_very_many_failures_leaves_by_the_top(sqlite_client):
    chart = Chart(sqlite_client, [run(3000, failures=100_000)])
    assert chart.line("trajectory")[:2] == [(0, 0), (3000, 0)]
    assert len(chart.source) < 10_000
    assert "100,000 failures (off the chart)" in chart.words


def test_a_decision_that_a_doubt_holds_is_not_drawn_as_final(sqlite_client):
    events = [run(24, unit="A", at=at(24)), run(24000, unit="A", at=at(48))]
    chart = Chart(sqlite_client, events, units=1, started_at=at(0))
    assert "Provisional accept at 15,500 h" in chart.words
    assert "with 1 open doubt, holding the decision" in chart.words


def test_trials_are_drawn_against_whole_trials(sqlite_client):
    plan = {"kind": "trials", "target": {"reliability": 0.95}, "confidence": 0.95}
    batches = [{"type": "trials", "passed": p, "failed": f} for p, f in ((30, 0), (0, 1), (70, 0))]
    chart = Chart(sqlite_client, batches, plan=plan, allowed_failures=1)
    # 93 trials show 95 % at 95 % confidence with one failure.
    assert chart.line("trajectory", 0) == [(0, 0), (31, 0), (31, 1), (93, 1)]
    assert "Accept at 93 trials, 1 failure" in chart.words
