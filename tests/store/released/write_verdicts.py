"""Writes a database and archives with an earlier release, to test the upgrade of its verdicts.

Run it with that release's Python: `python write_verdicts.py FOLDER [SEEDED_CAMPAIGNS]`. Each case
of `verdicts.json` that the release can take becomes an open and a closed campaign. The database is
committed with gzip.
"""

import json
import random
import sys
from pathlib import Path

from fastapi.testclient import TestClient

from stopline.api.app import create_app
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings

TESTS = Path(__file__).parents[2]
VERDICT = (
    "decision",
    "provisional",
    "decided_at",
    "operating_time",
    "failures",
    "digest",
    "revision",
)
ARCHIVED = ("case-8-open", "case-8-closed", "case-16-closed")


def cases():
    """Yield the id, the definition and the requests of each case."""
    for number, case in enumerate(
        json.loads((TESTS / "campaign/verdict/verdicts.json").read_text())
    ):
        if "reported_time" not in case["campaign"]:
            yield (
                f"case-{number}",
                case["campaign"],
                [s["post"] for s in case["steps"] if "post" in s],
            )


def write(client, campaign, fields, requests, is_closed):
    """Create a campaign, send the requests, of which some may be refused, and return its status."""
    url = f"/v1/campaigns/{campaign}"
    client.post("/v1/campaigns", json=fields | {"id": campaign}).raise_for_status()
    for events in requests:
        client.post(f"{url}/events", json=events)
    if is_closed:
        client.post(f"{url}/close").raise_for_status()
    status = client.get(f"{url}/status").json()
    return {name: status[name] for name in VERDICT}


def seeded(count):
    """Yield the id, the definition and the requests of campaigns with every kind of mistake."""
    sys.path.append(str(TESTS.parent))
    from tests.support.wild_logs import wild_campaign, wild_events, wild_styles

    for seed in range(count):
        chance, sent, requests = random.Random(seed), [], []
        fields, styles = wild_campaign(chance), wild_styles(chance)
        fields.pop("reported_time", None)
        for _ in range(12):
            requests.append(wild_events(chance, fields, styles, {"doubts": []}, sent))
            sent += requests[-1]
        yield f"seed-{seed}", fields, requests


def main(folder, count):
    statuses = {}
    app = create_app(Monitor(Settings(database_url=str(folder / "verdicts.db"))))
    with TestClient(app, base_url="http://127.0.0.1") as client:
        for name, fields, requests in seeded(count) if count else cases():
            for state in ("open", "closed"):
                campaign = f"{name}-{state}"
                statuses[campaign] = write(client, campaign, fields, requests, state == "closed")
                if campaign in ARCHIVED or (count and name.endswith("0")):
                    archive = client.get(f"/v1/campaigns/{campaign}/archive")
                    (folder / f"{campaign}.zip").write_bytes(archive.content)
    lines = (f"{json.dumps(name)}: {json.dumps(status)}" for name, status in statuses.items())
    (folder / "verdicts.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)
