"""Seeded logs that mix every way of reporting with every kind of mistake."""

from tests.support.examples import at

_REQUIREMENTS = [
    {"acceptable_mtbf": 90, "limit_mtbf": 30},
    {"acceptable_mtbf": 90, "limit_mtbf": 30, "rule": "standard", "standard_plan": "V-D"},
    {"acceptable_mtbf": 90, "limit_mtbf": 30, "rule": "truncated"},
    {"acceptable_mtbf": 90, "limit_mtbf": 30, "rule": "censored"},
    {"acceptable_mtbf": 60, "limit_mtbf": 20, "rule": "wald", "acceleration": {"factor": 1.7}},
    {"target": {"b10": 30}, "allowed_failures": 2, "weibull_shape": 1.5},
    {"target": {"b10": 30}, "allowed_failures": 5, "weibull_shape": 3},
    {
        "target": {"mtbf": 90},
        "allowed_failures": 3,
        "groups": {"hot": {"acceleration": {"factor": 3}}, "mild": {"acceleration": {"factor": 1}}},
    },
]


def wild_campaign(chance):
    fields = dict(chance.choice(_REQUIREMENTS))
    options = {
        "replacement": False,
        "units": chance.randint(1, 4),
        "started_at": at(chance.choice([0, 10])),
        "deadline": at(90),
        "min_time_per_unit": 30,
        "silent_after": 3600 * 15,
        "reported_time": chance.choice(["elapsed", "elapsed", "running"]),
    }
    fields |= {name: value for name, value in options.items() if chance.random() < 0.4}
    if "weibull_shape" not in fields and chance.random() < 0.2:
        fields["accrual"] = "clock"
    return fields


def wild_styles(chance):
    return chance.choice([["dated"], ["dated"], ["ledger"], ["ages"], ["dated", "ledger", "ages"]])


def wild_events(chance, fields, styles, status, sent):
    """One request. It may well be refused."""
    return [
        _event(chance, fields, styles, status, sent) for _ in range(chance.choice([1, 1, 1, 3, 12]))
    ]


def _event(chance, fields, styles, status, sent):
    event = {"id": f"e{chance.getrandbits(40)}"}
    kind = chance.choice(
        ["operating_time"] * 8 + ["failure", "start", "stop", "heartbeat", "fix"] * 2
    )
    if kind == "fix" and sent:
        return event | _correction(chance, status, sent)
    on_clock = "accrual" in fields
    if kind == "fix" or (on_clock and kind == "operating_time"):
        kind = "start"
    event |= {"type": kind, "unit": chance.choice(["a", "a", "b", "b", "c", "A", None])}
    if "groups" in fields:
        event["group"] = chance.choice(["hot" if event["unit"] == "a" else "mild"] * 4 + [None])
    style = chance.choice(styles)
    hour = chance.randint(0, 40) * 3
    if style == "dated" or on_clock:
        event["at"] = at(hour)
    if kind == "failure":
        event |= {"found": chance.random() < 0.3, "relevant": chance.random() < 0.9}
    if on_clock or not (kind == "operating_time" or (kind == "failure" and chance.random() < 0.5)):
        return event
    if kind == "operating_time" and chance.random() < 0.1:
        event["failures"] = chance.randint(0, 2)
    if style == "ages":
        return event | {"age": hour}
    if style == "dated" and event["unit"] == "b":
        return event | {"meter": 100 + hour}
    return event | {"duration": chance.choice([0, 2.5, 6, 6, 12, 24, 240])}


def _correction(chance, status, sent):
    failures = [event for event in sent if event["type"] == "failure"]
    if status["doubts"] and chance.random() < 0.3:
        return {
            "type": "waive",
            "target": chance.choice(status["doubts"])["id"],
            "note": "Checked.",
        }
    if failures and chance.random() < 0.4:
        ruling = {chance.choice(["relevant", "found"]): chance.random() < 0.5}
        return {"type": "reclassify", "target": chance.choice(failures)["id"], **ruling}
    return {"type": "void", "target": chance.choice(sent)["id"]}
