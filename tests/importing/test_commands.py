import io
import json
import os

import pytest

from stopline.cli import main
from stopline.cli.importing import input_file
from tests.support.examples import LOT, ROUZET, ok
from tests.support.server import wait_until

ROUZET_FLAGS = [
    f"{input_file.flag_name(name)}={value}" for name, value in ROUZET.items() if name != "id"
]


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("type,duration\nfailure,1000\nfailure,2000\noperating_time,3000\n")
    return str(path)


def test_replay_gives_the_forecast_of_rouzets_example(log, capsys):
    assert main(["replay", log, *ROUZET_FLAGS, "--json"]) == 0
    status = json.loads(capsys.readouterr().out)
    assert (status["decision"], status["operating_time"]) == ("continue", 6000)
    assert status["expected_remaining"] == pytest.approx(8178.91, abs=0.01)


def test_replay_counts_in_the_files_own_unit(tmp_path, capsys):
    (path := tmp_path / "days.csv").write_text("days,state,count\n1000,S,20\n")
    assert main(["replay", str(path), *ROUZET_FLAGS]) == 0
    assert "accept at 15,500 d with 0 failures" in capsys.readouterr().out


def test_replay_runs_a_contracts_own_table(log, tmp_path, capsys):
    (table := tmp_path / "table.csv").write_text("failures,accept_at,reject_until\n0,900\n")
    assert main(["replay", log, *ROUZET_FLAGS, "--rule=custom", f"--boundary={table}"]) == 0
    assert "governs  accept at 900 h with 0 failures" in capsys.readouterr().out


def test_a_console_that_cannot_show_a_word_still_gets_the_verdict(log, monkeypatch):
    monkeypatch.setattr("sys.stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["replay", log, *ROUZET_FLAGS, "--time-unit=µs"]) == 0
    assert rb"Operating time: 6,000 \xb5s" in console.buffer.getvalue()


def test_a_reader_that_leaves_early_ends_the_command_quietly(log, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        monkeypatch.setattr("sys.stdout", pipe)
        assert main(["replay", log, *ROUZET_FLAGS]) == 141


def test_a_refusal_names_the_flag_that_settles_it(tmp_path, capsys):
    (path := tmp_path / "codes.csv").write_text("time,state\n10,1\n")
    assert main(["replay", str(path), *ROUZET_FLAGS]) == 2
    assert "--failure-code=1" in capsys.readouterr().err
    assert main(["replay", str(path), *ROUZET_FLAGS, "--failure-code=1"]) == 0


def test_replay_names_the_row_of_an_event_that_does_not_fit(tmp_path, capsys):
    (path := tmp_path / "meters.csv").write_text("type,meter\nstart,100\nfailure,90\n")
    assert main(["replay", str(path), *ROUZET_FLAGS]) == 2
    assert "Row 3: The meter would fall" in capsys.readouterr().err


def test_import_writes_to_the_local_database(log, sqlite_client, sqlite_url, monkeypatch, capsys):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    assert main(["import", "lot-42", log, "--dry-run"]) == 0
    assert "layout           events" in capsys.readouterr().out
    assert ok(sqlite_client.get(f"{LOT}/status"))["failures"] == 0
    assert main(["import", "lot-42", log]) == 0
    assert ok(sqlite_client.get(f"{LOT}/status"))["failures"] == 2


def test_import_reaches_a_server_with_its_token(log, serve, sqlite_url, monkeypatch, capsys):
    token = "a-secret-of-some-length"
    server = serve(sqlite_url, admin_token=token)
    server.http.headers["Authorization"] = f"Bearer {token}"
    ok(server.http.post("/v1/campaigns", json=ROUZET))
    monkeypatch.setenv("STOPLINE_URL", server.url)
    assert main(["import", "lot-42", log]) == 2
    assert "Send a token" in capsys.readouterr().err
    assert main(["import", "lot-42", log, "--token", token, "--file-time-unit", "min"]) == 0
    assert ok(server.http.get(f"{LOT}/status"))["operating_time"] == pytest.approx(100)


def test_a_long_job_reports_its_row_on_stderr(monkeypatch, capsys):
    monkeypatch.setattr(input_file, "PROGRESS_SECONDS", 0.01)
    with input_file.showing_progress() as stage:
        stage.rows(10_000, 50_000)
        assert wait_until(lambda: "row 10,000 of 50,000" in capsys.readouterr().err)


def test_a_sheet_is_settled_corrected_listed_and_undone(
    tmp_path, sqlite_client, sqlite_url, monkeypatch, capsys
):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    (path := tmp_path / "week.csv").write_text("Unit,Hours,Trips\nA,900,2\nB,800,0\n")
    command = ["import", "lot-42", str(path)]
    assert main(command) == 2
    assert '--columns="Trips=failures"' in capsys.readouterr().err
    assert main([*command, "--columns=Trips=failures"]) == 0
    assert "Read 2 units, 2 failures, 1,700 h; hours from 'Hours'" in capsys.readouterr().out

    path.write_text("Unit,Hours,Trips\nA,900,1\nB,800,0\n")
    assert main(command) == 2
    assert "--on-change=apply" in capsys.readouterr().err
    assert main([*command, "--on-change=apply", "--note=One trip was the mains"]) == 0
    assert "Failures: 1\n" in capsys.readouterr().out
    assert main(["imports", "lot-42", "--undo=2", "--note=It was not"]) == 0
    assert "Failures: 2\n" in capsys.readouterr().out
    assert main(["imports", "lot-42"]) == 0
    listed = capsys.readouterr().out
    assert all(text in listed for text in ("1   week.csv", "the mains", "It was not"))
