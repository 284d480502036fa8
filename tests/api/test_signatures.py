"""Signing a closed campaign: the audit, the report, `verify` and the customer's archive."""

import json
import re
from zipfile import ZipFile

import pytest

from stopline.campaign.record.chain import ChainHead, extend
from stopline.campaign.record.chain_check import ChainedRecord, find_breaks
from stopline.campaign.record.signatures import signature_differences
from stopline.cli import main
from stopline.monitor.verification.database_check import verify
from stopline.store.record import chain
from stopline.web.report import analysis
from tests.support.examples import LOT, ROUZET, ok, run


@pytest.fixture(autouse=True)
def _report_in_this_process(monkeypatch):
    monkeypatch.setattr(analysis, "offload", lambda function, *arguments: function(*arguments))


def close(client):
    ok(client.post("/v1/campaigns", json=ROUZET))
    ok(client.post(f"{LOT}/events", json=run(16_000)))
    return ok(client.post(f"{LOT}/close"))


def sign_in(client, name, role):
    made = ok(client.post("/v1/tokens", json={"name": name, "role": role}))
    headers = {"Authorization": f"Bearer {made['token']}"}
    if role == "admin":
        client.headers.update(headers)
    return headers


def sign(client, headers=None, **body):
    return client.post(f"{LOT}/sign", json={"as": "witness"} | body, headers=headers)


def superseding_actions(client):
    rows = ok(client.get(f"{LOT}/signatures"))["items"]
    return [row["superseded"] and row["superseded"]["action"] for row in rows]


def in_the_report(client):
    report = client.get(f"{LOT}/report").text
    return re.search(r'<section id="signatures">.*?</section>', report, re.DOTALL)[0]


def test_the_audit_keeps_the_name_and_the_digest_and_a_retry_signs_once(client, monitor):
    closed = close(client)
    sign_in(client, "QA", "admin")
    customer = sign_in(client, "ACME's <b>inspector</b>", "viewer")
    first, retry = (ok(sign(client, customer, note="<i>Seen</i>")) for _ in range(2))
    assert first == retry
    assert (first["outcome"], first["revision"]) == ("accepted", closed["revision"])
    assert first["digest"] == ok(client.get(f"{LOT}/status"))["digest"] != closed["digest"]
    (entry,) = (e for e in ok(client.get(f"{LOT}/audit"))["items"] if e["action"] == "sign")
    assert (entry["by"], entry["as"]) == ("ACME's <b>inspector</b>", "witness")
    assert entry["digest"] == closed["digest"]
    assert verify(monitor, "lot-42") == []

    printed = in_the_report(client)
    for words in ("&lt;b&gt;inspector", "&lt;i&gt;Seen", "witness", closed["digest"]):
        assert words in printed
    assert "not a cryptographic signature" in printed
    assert "Superseded" not in printed


def test_a_reopening_or_an_amendment_supersedes_and_nothing_else_does(sqlite_client):
    client = sqlite_client
    close(client)
    ok(sign(client, name="First"))
    ok(sign(client, name="Second"))
    ok(client.post(f"{LOT}/archive"))
    ok(client.post(f"{LOT}/restore"))
    assert superseding_actions(client) == [None, None]

    ok(client.post(f"{LOT}/amend", json={"changes": {"name": "Lot 42"}, "note": "A typo"}))
    ok(sign(client, name="First"))
    assert superseding_actions(client) == ["amend", "amend", None]

    ok(client.post(f"{LOT}/reopen", json={"note": "Too soon"}))
    assert sign(client).json()["code"] == "campaign_open"
    ok(client.post(f"{LOT}/close"))
    assert superseding_actions(client) == ["amend", "amend", "reopen"]
    printed = in_the_report(client)
    assert (printed.count("was amended"), printed.count("was reopened")) == (2, 1)
    assert printed.count("the name was not checked") == 3


def test_nobody_signs_a_record_that_changed_after_they_read_it(sqlite_client):
    read = close(sqlite_client)["digest"]
    ok(sign(sqlite_client, name="First", digest=read))
    ok(sign(sqlite_client, name="Second", digest=read))
    ok(sqlite_client.post(f"{LOT}/amend", json={"changes": {"name": "Other"}, "note": "Renamed"}))
    refused = sign(sqlite_client, name="Third", digest=read)
    assert (refused.status_code, refused.json()["code"]) == (409, "record_changed")


def test_a_bad_request_is_refused_by_its_field(sqlite_client):
    close(sqlite_client)
    sign_in(sqlite_client, "QA", "admin")
    for body in ({"as": " "}, {"as": "x" * 201}, {"as": "a\nb"}, {"digest": "1"}, {"name": "Boss"}):
        refused = sign(sqlite_client, **body)
        assert (refused.status_code, refused.json()["field"]) == (422, *body)
    assert superseding_actions(sqlite_client) == []


def test_the_command_signs_and_verify_lists_the_signatures(
    sqlite_client, sqlite_url, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    digest, file = close(sqlite_client)["digest"], tmp_path / "lot-42.zip"
    assert main(["sign", "lot-42", "--as", "approver", "--digest", digest]) == 0
    signed = capsys.readouterr().out.strip()
    assert "(command line) as approver" in signed
    assert signed.endswith(f"accepted, digest {digest}.")

    ok(sqlite_client.post(f"{LOT}/amend", json={"changes": {"name": "Lot 42"}, "note": "A typo"}))
    file.write_bytes(sqlite_client.get(f"{LOT}/archive").content)
    for target in ("lot-42", str(file)):
        assert main(["verify", target, "--digest", digest]) == 0
        assert f"{signed} SUPERSEDED by an amendment" in capsys.readouterr().out
    with ZipFile(file) as archive:
        assert json.loads(archive.read("audit.json"))[-2]["as"] == "approver"
        assert digest in archive.read("report.html").decode()


def test_a_signature_does_not_fit_a_record_whose_chain_was_written_again(sqlite_client):
    close(sqlite_client)
    ok(sign(sqlite_client))
    monitor = sqlite_client.app.state.monitor
    with monitor.database.read() as tx:
        record = chain.record(tx, monitor.find("lot-42").key)
    (event,) = record.rows["events"]
    rows = {**record.rows, "events": [(*event[:2], event[2].replace("16000", "17000"), *event[3:])]}
    head, links = ChainHead(), []
    for link in record.links:
        head, new = extend(head, link.table, [rows[link.table][link.first - 1]])
        links += new
    rewritten = ChainedRecord(links, rows)
    assert [*find_breaks(rewritten)] == [*signature_differences(record)] == []
    assert [*signature_differences(rewritten)] == [
        "the signature in audit entry 3 was given for a different record"
    ]
