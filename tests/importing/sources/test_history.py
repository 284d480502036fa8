"""The list of imports, undoing one, and the roles that a campaign remembers."""

from hashlib import sha256

from alembic.operations import Operations
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from stopline.cli import main
from stopline.store.schema import alembic_config
from tests.support.examples import LOT, ROUZET, failure, ok
from tests.support.files import read, send, totals

SHEET = "Unit,Total hours,State\nA,900,F\nB,800,S\n"
UNCLEAR = "Unit,Soak,Hours,State\nA,48,900,F\nB,0,800,S\n"


def test_an_import_is_listed_audited_undone_and_imported_again(client, database_url, monkeypatch):
    ok(client.post("/v1/campaigns", json=ROUZET))
    admin = ok(client.post("/v1/tokens", json={"name": "QA", "role": "admin"}))
    client.headers["Authorization"] = f"Bearer {admin['token']}"
    ok(client.post(f"{LOT}/events", json=failure(10, unit="C")))
    assert ok(send(client, SHEET, dry_run=True))["import"] is None
    reply = ok(send(client, SHEET, file_name="week 1.csv"))
    assert reply["summary"] == (
        "2 units, 1 failure, 1,700 h; hours from 'Total hours', failures from 'State'"
    )
    (listed,) = ok(client.get(f"{LOT}/imports"))["items"]
    assert listed == listed | {
        "id": reply["import"],
        "file_name": "week 1.csv",
        "digest": sha256(SHEET.encode()).hexdigest(),
        "sent_by_name": "QA",
        "failures": 1,
        "operating_time": 1700,
        "undone": None,
    }

    undone = ok(client.post(f"{LOT}/imports/1/undo", json={"note": "Another lot's"}))
    assert (undone["voided"], totals(undone)) == (2, (1, 10))
    assert client.post(f"{LOT}/imports/1/undo").status_code == 409
    assert client.post(f"{LOT}/imports/2/undo").status_code == 404
    assert totals(ok(send(client, SHEET))) == (2, 1710)
    assert ok(send(client, SHEET))["added"] == 0

    first, second = ok(client.get(f"{LOT}/imports"))["items"]
    assert (first["undone"]["note"], second["undone"]) == ("Another lot's", None)
    acts = ok(client.get(f"{LOT}/audit"))["items"][1:]
    assert [(act["action"], act["by"], act["note"]) for act in acts] == [
        ("import", "QA", None),
        ("undo_import", "QA", "Another lot's"),
        ("import", "QA", None),
    ]
    monkeypatch.setenv("STOPLINE_DATABASE_URL", database_url)
    assert main(["verify"]) == 0


def test_the_reason_for_an_import_goes_into_the_audit(http):
    ok(send(http, SHEET))
    ok(send(http, SHEET.replace("900", "90"), on_change="apply", note="A slipped digit"))
    assert ok(http.get(f"{LOT}/audit"))["items"][-1]["note"] == "A slipped digit"
    assert ok(http.get(f"{LOT}/imports"))["items"][-1]["note"] == "A slipped digit"


def test_a_closed_campaign_takes_neither_an_import_nor_an_undo(http):
    ok(send(http, SHEET))
    ok(http.post(f"{LOT}/close"))
    assert send(http, "gap\n5\n").status_code == 409
    assert http.post(f"{LOT}/imports/1/undo").status_code == 409
    assert [each["undone"] for each in ok(http.get(f"{LOT}/imports"))["items"]] == [None]


def test_a_refusal_offers_the_columns_and_the_answer_is_remembered(http):
    problem = send(http, UNCLEAR).json()
    (asked,) = [column for column in problem["columns"] if column["unsettled"]]
    assert (asked["key"], asked["values"]) == ("Soak", ["48", "0"])
    assert asked["role"] in problem["roles"]

    ok(send(http, UNCLEAR, columns="Soak=ignore", dry_run=True))
    assert send(http, UNCLEAR).status_code == 422
    assert totals(ok(send(http, UNCLEAR, columns='{"Soak": "start"}'))) == (1, 1652)
    reordered = "state,hours,soak,unit\nS,124,24,C\n"
    assert totals(ok(send(http, reordered))) == (1, 1752)


def test_an_undone_import_leaves_no_roles_behind(http):
    ok(send(http, UNCLEAR, columns="Soak=start"))
    ok(http.post(f"{LOT}/imports/1/undo"))
    assert send(http, UNCLEAR).status_code == 422


def test_a_file_imported_before_imports_were_listed_is_known_after_the_upgrade(client, monitor):
    sheet = "gap\n300\n120\n75\n"
    ok(client.post("/v1/campaigns", json=ROUZET))
    ok(client.post(f"{LOT}/events", json=failure(10)))
    ok(client.post(f"{LOT}/events", json=read(sheet).events))
    misread = [
        {"id": f"file-{age:020}-1", "type": "failure", "unit": "A", "age": age} for age in (7, 9)
    ]
    ok(client.post(f"{LOT}/events", json=misread))
    migration = ScriptDirectory.from_config(alembic_config()).get_revision("0006").module
    with monitor.database.engine.connect() as connection:
        connection.exec_driver_sql("DROP TABLE imports")
        with Operations.context(MigrationContext.configure(connection)):
            migration.upgrade()
        connection.commit()
    assert send(client, "unit,gap\nA,7\nA,9\n").json()["changes"]["import"] == 2
    ok(client.post(f"{LOT}/imports/2/undo"))
    listed, _ = ok(client.get(f"{LOT}/imports"))["items"]
    assert (listed["events"], listed["failures"], listed["digest"]) == (3, 3, None)
    assert ok(send(client, sheet))["added"] == 0
    assert send(client, sheet.replace("120", "210")).status_code == 409
    assert totals(ok(client.post(f"{LOT}/imports/1/undo"))) == (1, 10)
