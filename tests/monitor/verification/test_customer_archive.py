"""The customer's archive, checked with no server and no database."""

import hashlib
import io
import json
from pathlib import Path
from zipfile import ZipFile

import pytest

from stopline.cli import main
from stopline.web.report import analysis
from tests.support.examples import LOT, ROUZET, failure, ok, run


@pytest.fixture
def exported(sqlite_client, tmp_path, monkeypatch):
    """The archive's files by name, and the status. The working folder has no database."""
    monkeypatch.setattr(analysis, "offload", lambda function, *arguments: function(*arguments))
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    ok(sqlite_client.post(f"{LOT}/events", json=[failure(10, id="f", note="=leak"), run(16_000)]))
    ok(sqlite_client.post(f"{LOT}/amend", json={"changes": {"name": "Lot Ω"}, "note": "typo"}))
    ok(sqlite_client.post(f"{LOT}/import?file_name=oven.csv", content="type,duration\nfailure,5"))
    ok(sqlite_client.post(f"{LOT}/imports/1/undo", json={"note": "another lot"}))
    status = ok(sqlite_client.post(f"{LOT}/close"))
    reply = sqlite_client.get(f"{LOT}/archive")
    assert reply.headers["content-disposition"] == 'attachment; filename="lot-42.zip"'
    (tmp_path / "customer").mkdir()
    monkeypatch.chdir(tmp_path / "customer")
    with ZipFile(io.BytesIO(reply.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}, status


def pack(files, name="lot-42.zip"):
    with ZipFile(name, "w") as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    return name


def forged(files, name, old, new):
    """As by somebody who also knows to put the file's checksum right."""
    content, manifest = files[name].replace(old, new), json.loads(files["manifest.json"])
    assert content != files[name]
    manifest["sha256"][name] = hashlib.sha256(content).hexdigest()
    return files | {name: content, "manifest.json": json.dumps(manifest)}


def test_the_verdict_is_derived_from_the_file_and_each_change_is_named(exported, tmp_path, capsys):
    files, status = exported
    assert main(["verify", pack(files), "--digest", status["digest"]]) == 0
    said = capsys.readouterr().out
    assert all(each in said for each in ("closed, accepted", status["digest"], "is the latest"))
    assert [path.name for path in (tmp_path / "customer").iterdir()] == ["lot-42.zip"]
    assert "Lot Ω" in files["report.html"].decode()
    assert all(b"oven.csv" in files[name] for name in ("report.html", "audit.json"))
    assert b"'=leak" in files["log.csv"]
    assert main(["verify", "lot-42.zip", "--digest", "0" * 64]) == 1

    without_log = {name: files[name] for name in files if name != "log.csv"}
    for finding, changed in {
        "event 1 ('f') was edited": forged(files, "record/events.jsonl", b"leak", b"fine"),
        "the campaign's row": forged(files, "record/campaigns.jsonl", b"0.0006", b"0.0009"),
        "log.csv is not what": forged(files, "log.csv", b"leak", b"fine"),
        "audit.json is not what": forged(files, "audit.json", b"typo", b"whim"),
        "('import') was edited": forged(files, "record/audit.jsonl", b"oven.csv", b"kiln.csv"),
        "status.json gives outcome": forged(files, "status.json", b"accepted", b"rejected"),
        "report.html was edited": files | {"report.html": b"Passed"},
        "'extra' was added": files | {"extra": b""},
        "log.csv": without_log,
        "cannot be read": files | {"record/links.jsonl": b"[1"},
    }.items():
        assert main(["verify", pack(changed)]) == 1
        assert finding in capsys.readouterr().out


def test_a_file_is_never_taken_for_an_id_nor_an_id_for_a_file(
    exported, sqlite_url, monkeypatch, capsys
):
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    pack(exported[0], "lot-42")
    Path("notes.zip").write_text("no archive")
    for arguments, code, said in [
        (["lot-42"], 2, "Write ./lot-42, or --campaign lot-42"),
        (["./lot-42"], 0, "The file ./lot-42 holds a whole record"),
        (["--campaign", "lot-42"], 0, "Rebuilt 1 campaign"),
        (["./lot-42", "--repair"], 2, "cannot be repaired"),
        (["lost.zip"], 2, "There is no file lost.zip"),
        (["./lost"], 2, "Cannot read lost"),
        (["notes.zip"], 2, "not a ZIP file"),
    ]:
        assert main(["verify", *arguments]) == code
        assert said in "".join(capsys.readouterr())
