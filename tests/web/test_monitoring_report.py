"""The chart, the report and the archive of a monitored campaign."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pytest

from tests.support.examples import failure, ok, run

PATH = "/v1/campaigns/ort"
ORT = {"id": "ort", "rule": "cusum", "acceptable_mtbf": 1000, "limit_mtbf": 500}
TRIALS = {"kind": "trials", "acceptable_reliability": 0.99, "limit_reliability": 0.95}
ACKNOWLEDGE = {"type": "acknowledge", "note": "<b>Fan</b> changed"}
DOCUMENTS = ["report", "chart.svg", "plots/mtbf.svg", "plots/lifetimes.svg", "plots/units.svg"]
WORDS_OF_A_LOT = re.compile(r"\b([Rr]eject|[Aa]ccept(s|ed|ance)?\b|lot\b)")


def day(date):
    return f"2025-{date}T12:00:00Z"


# One unit runs non-stop. The sum falls by 0.0346 a day, and the threshold is 4.807.
YEAR = [
    {"type": "start", "unit": "A", "at": day("01-01")},
    failure(240, unit="A", at=day("01-11"), mode="solder"),
    run(3384, unit="A", at=day("06-01")),
    *(failure(24, unit="A", at=day(f"06-0{n}"), mode="<i>fan</i>") for n in range(2, 7)),
    run(1464, unit="A", at=day("08-06")),
    ACKNOWLEDGE,
    {"type": "note", "note": "Firmware 4.2", "at": day("09-10")},
    run(1680, unit="A", at=day("10-15")),
]


def text_of(html):
    return " ".join(re.sub(r"<style.*?</style>|<[^>]+>", " ", html, flags=re.DOTALL).split())


@pytest.fixture
def year(sqlite_client):
    ok(sqlite_client.post("/v1/campaigns", json=ORT))
    ok(sqlite_client.post(f"{PATH}/events", json=YEAR))
    return sqlite_client


def test_the_report_has_each_alarm_with_its_rise_and_acknowledgement(year):
    html = year.get(f"{PATH}/report").text
    text = text_of(html)
    assert "Reliability monitoring" in text
    assert "<h2>In control" in html
    assert re.search(r"1 2025-06-06 12:00 UTC at 3,744 h 2025-06-02 12:00 UTC at 3,648 h", text)
    assert "5 failures in 96 h; 0.1 would be usual 5 × &lt;i&gt;fan&lt;/i&gt;" in text
    assert "&lt;b&gt;Fan&lt;/b&gt; changed" in text
    # 2·720 / χ²(0.95; 12) and 2·720 / χ²(0.05; 10).
    assert "2025-06 720 h 5 144 h 68.5 h 365 h" in text
    assert not WORDS_OF_A_LOT.search(text)


@pytest.mark.parametrize(
    ("period", "heading", "failures", "alarms"),
    [
        ("2025-q1", "In control in 2025-Q1", 1, 0),
        ("2025-W23", "Alarm in 2025-W23", 5, 1),
        ("2025-07", "Earlier alarm still open in 2025-07", 0, 1),
        ("2025-09", "In control in 2025-09", 0, 0),
    ],
)
def test_a_periods_report_has_only_its_own_failures_and_alarms(
    year, period, heading, failures, alarms
):
    html = year.get(f"{PATH}/report", params={"period": period}).text
    assert f"<h2>{heading}</h2>" in html
    assert html.count("<p>Mode: ") == failures
    assert html.count("would be usual") == alarms
    assert ("Firmware 4.2" in html) == (period == "2025-09")
    assert "not complete" not in html


def test_the_report_of_the_running_period_says_where_the_log_ends(year):
    html = year.get(f"{PATH}/report?period=2025-Q4").text
    assert "The period is not complete: the log ends on 2025-10-15." in html


def test_a_period_in_control_names_a_rise_that_began_in_it(year):
    rise = [failure(384, unit="A", at=day("10-31")), failure(24, unit="A", at=day("11-01"))]
    rise += [failure(24, unit="A", at=day(f"11-0{n}")) for n in range(2, 5)]
    ok(year.post(f"{PATH}/events", json=rise))
    html = year.get(f"{PATH}/report?period=2025-10").text
    assert "<h2>In control in 2025-10" in html
    assert "The rise that later raised alarm 2 had probably already begun." in html
    assert "later raised" not in year.get(f"{PATH}/report?period=2025-09").text


@pytest.mark.parametrize("period", ["2024-12", "2025-13", "June"])
def test_a_period_outside_the_log_is_refused_with_those_that_exist(year, period):
    problem = year.get(f"{PATH}/report", params={"period": period}).json()
    assert problem["code"] == "period_not_found"
    assert (problem["params"]["first"], problem["params"]["last"]) == ("2025-01", "2025-10")


def test_a_test_that_ends_has_no_report_for_a_period(sqlite_client):
    ok(sqlite_client.post("/v1/campaigns", json=ORT | {"rule": "wald"}))
    problem = sqlite_client.get(f"{PATH}/report?period=2025-06").json()
    assert (problem["code"], problem["field"]) == ("option_not_for_rule", "period")


def test_the_chart_crosses_the_threshold_at_the_alarm_and_restarts_from_zero(year):
    svg = ElementTree.fromstring(year.get(f"{PATH}/chart.svg").text)
    first, second = (
        [tuple(map(float, point.split(","))) for point in line.get("points").split()]
        for line in svg.findall(".//{*}polyline[@class='trajectory']")
    )
    threshold = float(
        svg.find(".//{*}path[@class='reject-line']").get("d").split()[1].split("H")[0]
    )
    (start, zero), (alarm, top) = first[0], first[-1]
    # Five failures a day apart, less four days of Wald's slope 0.001 / ln 2.
    assert (zero - top) / (zero - threshold) == pytest.approx(4.8615 / 4.80665, abs=0.002)
    # 6 June and 6 August are 156 and 217 days after the start.
    assert (alarm - start) / (second[0][0] - start) == pytest.approx(156 / 217, abs=0.002)
    assert {y for _, y in second} == {zero}


@pytest.mark.parametrize(
    ("fields", "events"),
    [
        (ORT, [run(100), *[failure(1)] * 6]),
        (ORT | {"accrual": "clock"}, [YEAR[0], *(failure(unit="A", at=day("02-01")),) * 6]),
        ({"id": "ort", "rule": "cusum"} | TRIALS, [{"type": "trials", "passed": 5, "failed": 9}]),
        (
            {"id": "ort", "rule": "cusum"} | TRIALS,
            [{"type": "trials", "passed": 5, "failed": 9, "at": day("02-01")}],
        ),
    ],
    ids=["undated", "clock", "trials", "dated trials"],
)
def test_every_document_is_served_when_empty_in_alarm_and_acknowledged(
    sqlite_client, fields, events
):
    ok(sqlite_client.post("/v1/campaigns", json=fields))
    for batch, heading in (([], "In control"), (events, "larm"), ([ACKNOWLEDGE], "In control")):
        if batch:
            ok(sqlite_client.post(f"{PATH}/events", json=batch))
        replies = {part: sqlite_client.get(f"{PATH}/{part}") for part in DOCUMENTS}
        assert {part for part, reply in replies.items() if not reply.is_success} == set()
        assert heading in re.search("<h2>[^<]*", replies["report"].text)[0]


def test_the_archive_has_the_monitoring_report(year):
    ok(year.post(f"{PATH}/close"))
    ok(year.post(f"{PATH}/sign", json={"as": "witness", "name": "Customer"}))
    with zipfile.ZipFile(io.BytesIO(year.get(f"{PATH}/archive").content)) as archive:
        name = next(name for name in archive.namelist() if name.endswith("report.html"))
        html = archive.read(name).decode()
    assert "<h2>Closed in control" in html
    assert "The record as in control" in html
