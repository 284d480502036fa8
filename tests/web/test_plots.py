import math
import re
from itertools import pairwise

import pytest

from stopline.campaign.record.instants import DAY, HOUR, parse_instant
from stopline.monitor import snapshot
from stopline.monitor.estimates import query
from stopline.store.tally import rows
from stopline.web.pictures import estimate, units
from stopline.web.pictures.axes import Axis, CalendarAxis, LogAxis, WeibullAxis
from stopline.web.pictures.frame import Frame
from tests.support.drawing import Drawing
from tests.support.examples import LOT, ROUZET, at, failure, ok, run

PICTURES = "chart.svg", "plots/lifetimes.svg", "plots/mtbf.svg", "plots/units.svg"


@pytest.fixture(autouse=True)
def _estimates_in_this_process(monkeypatch):
    monkeypatch.setattr(query, "offload", lambda function, *arguments: function(*arguments))


def start(client, events, plan=ROUZET, **fields):
    ok(client.post("/v1/campaigns", json={"id": "lot-42"} | plan | fields))
    if events:
        ok(client.post(f"{LOT}/events", json=events))


def weibull_paper(percent):
    return math.log(-math.log(1 - percent / 100))


class Timelines(Drawing):
    """Reads places in days since the start where the axis is a calendar."""

    def __init__(self, client, query=""):
        super().__init__(client, f"plots/units.svg{query}")
        self.rows = {round(pixel): name for pixel, name in sorted(self.labels("end"))}

    def x(self, pixel):
        days = [
            (x, int(text[:-4]) - 2 - 8 / 24) for x, text in self.labels("middle") if "Mar" in text
        ]
        if not days:
            return float(f"{super().x(pixel):.2g}") if super().x(pixel) > 1 else 0
        (first, low), (last, high) = days[0], days[-1]
        return round(low + (float(pixel) - first) / (last - first) * (high - low), 1)

    def bars(self, name="band on-test"):
        found = re.findall(r"M(\S+) ([\d.]+)H([\d.]+)", self.find(name).get("d"))
        return [(self._row(float(y) + 2), self.x(left), self.x(right)) for left, y, right in found]

    def failures(self, name="counted"):
        return sorted((self._row(y), self.x(x)) for x, y in self.marks(name))

    def _row(self, pixel):
        return self.rows[min(self.rows, key=lambda row: abs(row - pixel))]


def test_an_empty_campaign_says_why_each_plot_is_empty(sqlite_client):
    start(sqlite_client, [])
    lifetimes, mtbf, timelines = (Drawing(sqlite_client, path).words for path in PICTURES[1:])
    assert "No failure has been counted" in lifetimes
    assert "no estimate before the first report" in mtbf
    assert "No unit has reported" in timelines


def test_lifetimes_lie_at_their_median_ranks_beside_the_fit_and_the_limit(sqlite_client):
    # SciPy's weibull_min.fit gives these ages the shape 1.933 and the scale 73.526.
    ages = 16, 34, 53, 75, 93, 120
    events = [failure(age=age, unit=f"U{age}") for age in ages]
    start(sqlite_client, events, {"limit_mtbf": 50, "acceptable_mtbf": 150}, replacement=False)
    plot = Drawing(sqlite_client, "plots/lifetimes.svg", math.log, weibull_paper)
    points = plot.marks("counted")
    assert [math.exp(plot.x(x)) for x, _ in points] == pytest.approx(ages, rel=0.005)
    ranks = [weibull_paper(100 * (rank - 0.3) / 6.4) for rank in range(1, 7)]
    assert [plot.y(y) for _, y in points] == pytest.approx(ranks, abs=0.01)
    for name, shape, scale in ("trajectory", 1.933, 73.526), ("reject-line", 1, 50):
        for x, y in plot.corners(name):
            assert y == pytest.approx(shape * (x - math.log(scale)), abs=0.01)
    assert "Fit: shape 1.93" in plot.words


def test_under_wear_out_the_limit_is_a_line_of_the_assumed_shape_in_real_age(sqlite_client):
    events = [failure(age=age, unit=f"U{age}") for age in (700, 1500, 2400)]
    plan = {"target": {"b10": 1000}, "weibull_shape": 2, "allowed_failures": 3}
    start(sqlite_client, events, plan, replacement=False)
    plot = Drawing(sqlite_client, "plots/lifetimes.svg", math.log, weibull_paper)
    ages = [math.exp(plot.x(x)) for x, _ in plot.marks("counted")]
    assert ages == pytest.approx([700, 1500, 2400], rel=0.005)
    for x, y in plot.corners("reject-line"):
        assert y == pytest.approx(weibull_paper(10) + 2 * (x - math.log(1000)), abs=0.01)


def test_pooled_failures_have_no_age_to_plot(sqlite_client):
    start(sqlite_client, [failure(1000), failure(500)], units=10)
    assert "No failure has a known age" in Drawing(sqlite_client, "plots/lifetimes.svg").words


def test_the_estimate_falls_at_each_failure_and_ends_on_the_bounds_of_the_api(sqlite_client):
    start(sqlite_client, [failure(2000), failure(1000, relevant=False), failure(3000), run(4000)])
    plot = Drawing(sqlite_client, "plots/mtbf.svg?confidence=0.8", up=math.log)
    line = [(x, math.exp(y)) for x, y in plot.corners("trajectory")]
    assert line[0] == pytest.approx((2000, 2000), rel=0.01)
    assert line[-1] == pytest.approx((10000, 5000), rel=0.01)
    drops = [(*a, b[1]) for a, b in pairwise(line) if b[1] < a[1]]
    assert drops == [pytest.approx((6000, 6000, 3000), rel=0.01)]
    bounds = ok(sqlite_client.get(f"{LOT}/estimates?confidence=0.8"))["anytime"]
    last = [math.exp(y) for x, y in plot.corners("band") if x > 9990]
    assert last == pytest.approx([bounds["lower"], bounds["upper"]], rel=0.01)
    assert math.exp(plot.corners("reject-line")[0][1]) == pytest.approx(1 / 6e-4, rel=0.01)


def test_someone_who_asked_for_fit_reads_fit(sqlite_client):
    plan = {"target": {"fit": 100}, "allowed_failures": 2, "acceleration": {"factor": 100}}
    start(sqlite_client, [failure(1e5, unit="A"), run(1e5, unit="A")], plan)
    plot = Drawing(sqlite_client, "plots/mtbf.svg", up=math.log)
    heights = dict(map(reversed, plot.labels("end")))
    assert heights["100"] < heights["10"]
    assert plot.find("reject-line").get("points").endswith(f",{heights['100']:g}")
    # One failure in 2 × 10⁷ h of use.
    assert "Estimate: 50 FIT" in plot.words
    assert "Time in use, h" in plot.words
    assert "MTBF" not in plot.words


def test_dated_units_show_their_pauses_failures_and_unreported_time(client):
    events = [
        *(run(hours, unit="A10", at=at(24 * day)) for day, hours in ((2, 48), (4, 0), (10, 144))),
        failure(unit="A10", at=at(24 * 5)),
        run(72, unit="A2", at=at(24 * 3)),
        run(96, unit="A2", at=at(24 * 7), failures=1),
        run(1, id="misdated", unit="A2", at=at(24 * 20)),
        {"type": "void", "target": "misdated"},
    ]
    start(client, events, started_at=at(0))
    plot = Timelines(client)
    assert list(plot.rows.values()) == ["A2", "A10"]
    assert plot.bars() == [("A2", 0, 7), ("A10", 0, 2), ("A10", 4, 10)]
    assert plot.bars("later") == [("A2", 7, 10)]
    assert plot.bars("window") == [("A2", 3, 7)]
    assert (plot.failures(), plot.failures("found")) == ([("A10", 5)], [("A2", 7)])
    assert "A2: 168 h, 1 failure. A10: 192 h, 1 failure." in plot.words


def test_on_the_clock_a_unit_is_on_test_from_each_start_to_its_stop(sqlite_client):
    turns = zip(("start", "stop") * 2, (0, 3, 5, 9), strict=True)
    events = [{"type": kind, "unit": "A", "at": at(24 * day)} for kind, day in turns]
    start(sqlite_client, events, accrual="clock")
    assert Timelines(sqlite_client).bars() == [("A", 0, 3), ("A", 5, 9)]


@pytest.mark.parametrize(
    "events",
    [
        [failure(300, unit="A"), run(500, unit="A"), run(600, unit="B")],
        [
            failure(age=300, unit="A"),
            *({"type": "stop", "unit": u, "age": a} for u, a in (("A", 800), ("B", 600))),
        ],
        [failure(300, unit="A"), run(500, unit="A"), run(600, unit="B", at=at(600))],
    ],
    ids=["ledger", "ages", "mixed"],
)
def test_undated_units_are_drawn_along_their_own_time(sqlite_client, events):
    start(sqlite_client, events)
    plot = Timelines(sqlite_client)
    assert plot.bars() == [("A", 0, 800), ("B", 0, 600)]
    assert plot.failures() == [("A", 300)]


def test_of_many_units_the_failed_are_shown_first_and_the_rest_by_name(sqlite_client):
    events = [run(10, unit=f"U{number}") for number in range(1, 301)]
    start(sqlite_client, [*events, failure(unit="U250")])
    plot = Timelines(sqlite_client, "?limit=3")
    assert list(plot.rows.values()) == ["U1", "U2", "U250"]
    assert "3 of 300 units" in plot.words
    assert list(Timelines(sqlite_client, "?first=U98").rows.values()) == ["U98", "U99"]


def test_a_long_timeline_is_sampled_and_keeps_its_long_pause(sqlite_client, monkeypatch):
    quarters = [step for step in range(1, 96 * 20 + 1) if not 96 * 10 < step <= 96 * 14]
    pause = {"type": "stop", "at": at(240)}, {"type": "start", "at": at(24 * 14)}
    start(sqlite_client, [*(run(0.25, at=at(step / 4)) for step in quarters), *pause])
    read, decode_entry = [], rows.decode_entry
    monkeypatch.setattr(rows, "decode_entry", lambda row: read.append(row) or decode_entry(row))
    plot = Timelines(sqlite_client)
    assert [bar[1:] for bar in plot.bars()] == [
        pytest.approx((0, 10), abs=0.11),
        pytest.approx((14, 20), abs=0.11),
    ]
    assert "A long log is sampled" in plot.words
    assert len(read) < 600


def test_plots_of_very_many_failures_say_where_they_stopped_reading(sqlite_client, monkeypatch):
    for module in snapshot, estimate, units:
        monkeypatch.setattr(module, "MAX_PLOTTED_FAILURES", 20)
    start(sqlite_client, [failure(100, unit="A")] * 50)
    plot = Drawing(sqlite_client, "plots/mtbf.svg", up=math.log)
    assert "After the first 20 failures" in plot.words
    assert max(math.exp(y) for x, y in plot.corners("trajectory") if x > 2010) == pytest.approx(
        100, 0.01
    )
    assert len(Timelines(sqlite_client).failures()) == 20


def test_users_text_stays_text(sqlite_client):
    name = '</text><script>alert("&")</script>\uffff'
    start(sqlite_client, [failure(5, unit=name), failure(9, unit=name)], time_unit="<b>&h")
    for path in PICTURES:
        plot = Drawing(sqlite_client, path)
        assert "<b>&h" in plot.words
        assert not re.search("<(script|b)>", plot.source)
    assert name[:-1] in plot.words


@pytest.mark.parametrize("width", [280, 900, 2400])
@pytest.mark.parametrize(
    "axis",
    [
        Axis("", 0, 3.1e8),
        Axis("", 0, 2, whole=True),
        LogAxis("", 380, 3900),
        LogAxis("", 1e-9, 1e12),
        WeibullAxis("", 1e-6, 0.999),
        *(
            CalendarAxis("", parse_instant(at(0)), parse_instant(at(0)) + length)
            for length in (HOUR, 3 * DAY, 45 * DAY, 400 * DAY, 9000 * DAY)
        ),
    ],
)
def test_labels_lie_inside_the_picture_and_never_touch(axis, width):
    frame = Frame(axis, axis, width)
    edges = [x + side * 3.4 * len(text) for x, text in frame.x_ticks for side in (-1, 1)]
    assert len(frame.x_ticks) >= 1 + (width > 280)
    assert [0, *edges, width] == sorted([0, *edges, width])
    assert all(lower - upper >= 13 for (upper, _), (lower, _) in pairwise(frame.y_ticks))


def test_a_unit_found_dead_has_its_whole_window_in_the_timeline_and_the_bounds(sqlite_client):
    events = [run(200, unit="A"), run(700, unit="A", failures=1), run(900, unit="B")]
    start(sqlite_client, events, replacement=False)
    timelines = Timelines(sqlite_client)
    assert timelines.bars() == [("A", 0, 200), ("B", 0, 900)]
    assert timelines.bars("window") == [("A", 200, 900)]
    bounds = ok(sqlite_client.get(f"{LOT}/estimates"))["anytime"]
    shown = f"{bounds['lower']:.3g} h to {bounds['upper']:,.0f} h"
    assert shown in Drawing(sqlite_client, "plots/mtbf.svg").words
