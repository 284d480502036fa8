"""The failure record and notes from the command line and the client."""

from stopline.cli import main
from stopline.client import Rig


def test_a_failure_is_sent_reviewed_and_noted(serve, sqlite_url, tmp_path, capsys):
    server = serve(sqlite_url)

    def run(*words, code=0):
        spool = ["--spool", str(tmp_path / "spool")] if words[0] == "send" else []
        assert main([*words, "--url", server.url, *spool]) == code
        return capsys.readouterr().out

    run("create", "lot", "--mtbf", "1000", "--ignored-severities", "minor, cosmetic")
    record = "--mode", "Fan stall", "--severity", "major", "--pending"
    run("send", "lot", "failure", "--id", "F3", "--duration", "5", "--undated", *record)
    run("send", "lot", "note", "Power cut")
    run("send", "lot", "failure", "100", code=2)
    with Rig("lot", url=server.url, spool=tmp_path / "rig", timestamps=False) as rig:
        rig.failure(5, mode="fan stall", severity="Cosmetic")
        rig.note("Firmware 4.2")
        assert rig.status().pending_failures == 1

    assert "review pending" in run("list")
    assert run("review", "lot").splitlines() == [
        "Awaiting a ruling:",
        "  F3 (Fan stall, major): reject if it counts; continue if it is excused. "
        "For now it counts.",
        "Failures by mode:",
        "     2  Fan stall (1 counted, repeated)",
    ]
    notes = server.http.get("/v1/campaigns/lot/notes").json()["items"]
    assert [note["note"] for note in notes] == ["Power cut", "Firmware 4.2"]
