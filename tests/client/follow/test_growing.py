"""A log that only grows."""

import io

import openpyxl
import pytest

from stopline.client import Connection, SpoolError
from stopline.client.follow.journal import Journal
from stopline.errors import InvalidInput
from tests.support.examples import at

HEADER, DAY = "type,duration", "operating_time,24"


def test_equal_rows_all_count_and_half_a_line_waits(log):
    log.write("Oven 2", HEADER)
    assert (log.follow(), log.problem) == ((0, 0), "")
    log.append(DAY, DAY, "failure,1", end="")
    assert log.follow() == (48, 0)
    log.append("2", DAY)
    assert log.follow() == (84, 1)


def test_it_agrees_with_an_import_of_the_same_file_before_and_after(log, lot):
    def imported():
        return Connection(lot.id, lot.url, lot.token).import_file(log.path.read_bytes(), {}, 30)

    log.write(HEADER, *[DAY] * 30)
    imported()
    log.append(DAY)
    assert log.follow() == (31 * 24, 0)
    log.append(DAY, DAY)
    assert log.follow() == (33 * 24, 0)
    assert imported()["added"] == 0
    log.close()
    log.journal.path.unlink()
    log.restart()
    assert log.follow() == (33 * 24, 0)


@pytest.mark.parametrize(("answer", "failures"), [("new", 2), ("same", 1)])
def test_a_row_that_equals_one_of_another_log_is_not_dropped(log, open_log, answer, failures):
    other = open_log("other.csv")
    other.write(HEADER, "failure,0")
    other.follow()
    log.write(HEADER, DAY, "failure,0")
    assert log.follow() == (24, 1)
    assert log.follower.unsent.code == "row_posted_by_another"
    log.restart(replaced=answer)
    assert (log.follow(), log.problem) == ((24, failures), "")


def test_a_named_source_supplies_its_mapping(log):
    log.write("x,y", "10,0", "20,1")
    mapping = {"layout": "summary", "columns": "x=duration,y=failures"}
    log.send(source="chamber A", **mapping)
    log.append("30,1")
    log.restart(source="chamber A")
    assert log.follow() == (60, 2)
    log.append("5,1")
    log.restart()
    assert (log.follow(), log.problem) == ((65, 3), "")
    with pytest.raises(InvalidInput, match="follows the source 'chamber A'"):
        log.restart(source="chamber B")


def test_the_log_is_not_opened_unless_it_changed_nor_open_during_a_commit(log, monkeypatch):
    streams, add_lines = [], Journal.add_lines

    def opened(path):
        streams.append(path.open("rb"))
        return streams[-1]

    def checked(*arguments):
        assert all(stream.closed for stream in streams)
        add_lines(*arguments)

    for module in ("tail", "log_files", "follower"):
        monkeypatch.setattr(f"stopline.client.follow.{module}.open_log", opened)
    monkeypatch.setattr(Journal, "add_lines", checked)
    log.write(HEADER, DAY)
    assert (log.follow(), bool(streams)) == ((24, 0), True)
    streams.clear()
    log.follow()
    assert streams == []


def test_a_new_line_costs_the_same_however_long_the_log(log, gateway, monkeypatch):
    log.write(f"{HEADER},ignored", *[f"operating_time,1,{'x' * 200}"] * 2500)
    log.restart(gateway.url)
    assert log.follow() == (2500, 0)
    read, real_open = [], type(log.path).open

    class Counted(io.FileIO):
        def read(self, size):
            read.append(super().read(size))
            return read[-1]

    gateway.bodies.clear()
    log.append("failure,1")
    monkeypatch.setattr(type(log.path), "open", lambda path, mode: Counted(path))
    assert log.follow() == (2501, 1)
    monkeypatch.setattr(type(log.path), "open", real_open)
    assert 0 < sum(map(len, read)) < 97_000 < log.path.stat().st_size / 5
    assert sum(map(len, gateway.bodies)) < 5000


@pytest.mark.parametrize("faults", [[None, "lose the reply"], ["lose the reply"], [(503, "Away")]])
def test_a_lost_reply_and_a_restart_double_nothing(log, gateway, faults):
    log.write(HEADER, DAY)
    log.restart(gateway.url)
    log.follow()
    log.append(DAY)
    gateway.faults = list(faults)
    log.follow()
    assert log.problem
    log.append(DAY)
    log.restart()
    assert log.follow() == (72, 0)


def test_later_lines_are_read_as_the_first_were(log):
    days = [f"operating_time;{day}/01/2026 08:00;1,5" for day in range(11, 32)]
    log.path.write_text("\r\n".join(["type;at;duration", *days, ""]), "utf-16")
    log.restart(options={"timezone": "UTC"})
    log.follow()
    for hours in (range(21), [23]):
        lines = [f"operating_time;02/03/2026 {hour:02}:00;1,000\r\n" for hour in hours]
        with log.path.open("ab") as stream:
            stream.write("".join(lines).encode("utf-16-le"))
        log.follow()
    assert log.lot.totals() == (21 * 1.5 + 22, 0)
    assert log.lot.events()[-1]["at"] == "2026-03-02T23:00:00Z"


def dated(day):
    return at(24 * day)


LOGS = {
    "a unit named once": [
        "unit,age,event",
        *(f"{'A' * (age == 1)},{age},failure" for age in range(1, 50)),
        ",60,end",
    ],
    "failures so far": [
        "date,unit,duration,cumulative failures",
        *(f"{dated(day)},{'B' if day in (1, 49) else 'A'},9,1" for day in range(1, 50)),
    ],
    "a column that starts empty": [
        "date,duration,failures",
        *(f"{dated(day)},24,{'1' * (day == 45)}" for day in range(1, 50)),
    ],
    "a meter for each unit": [
        "date,Unit 1 meter,Unit 2 meter",
        *(f"{dated(day)},{100 + 20 * day},{7 * day}" for day in range(1, 50)),
    ],
}


@pytest.mark.parametrize("lines", LOGS.values(), ids=LOGS)
def test_rows_that_lean_on_earlier_ones_are_read_as_in_the_whole_file(log, plan_lot, lines):
    for count in (25, 40, 47, 49, len(lines)):
        log.write(*lines[:count])
        log.follow()
    whole = plan_lot().create()
    Connection(whole.id, whole.url, whole.token).import_file(log.path.read_bytes(), {}, 30)
    assert (log.problem, log.lot.totals()) == ("", whole.totals())
    assert sorted(log.lot.ids()) == sorted(whole.ids())


def test_json_lines_keep_their_own_ids(log):
    log.write('{"id": "a", "type": "operating_time", "duration": 5}')
    log.follow()
    log.append("", '{"id": "b", "type": "failure", "duration": 1, "note": "fan,"}')
    assert (log.follow(), log.lot.ids()) == ((6, 1), ["a", "b"])


def test_running_totals_are_not_taken_for_gaps_because_they_came_one_at_a_time(log):
    log.write("hours", "310")
    log.follow()
    log.append("620", "900")
    assert log.follow()[1] <= 1
    assert "layout=" in log.problem


@pytest.mark.parametrize("bad", ["failure,A,1O0", "failure,A,5"])
def test_a_refused_line_is_named_and_holds_back_those_behind_it_until_it_is_mended(log, bad):
    good = ["type,unit,meter", *(f"operating_time,A,{meter}" for meter in range(61))]
    log.write(*good[:50])
    log.follow()
    log.append(*good[50:], bad, "operating_time,A,16000")
    assert log.follow() == (60, 0)
    assert "Row 63" in log.problem
    log.write(*good, "failure,A,100", "operating_time,A,16000")
    assert (log.follow(), log.problem) == ((16000, 1), "")


def test_a_refused_line_can_be_skipped(log):
    log.write(HEADER, DAY, "failure,soon", DAY)
    assert log.follow() == (24, 0)
    assert "--skip 3" in log.problem
    log.restart(skip=[3, 4])
    assert (log.follow(), log.problem) == ((48, 0), "")
    assert "Skipped" in log.told[-1]


@pytest.mark.parametrize("rest", ["failure,soon\n", "fail"])
def test_an_accept_is_provisional_while_the_file_holds_more(log, rest):
    log.write(HEADER, "operating_time,15500")
    log.follow()
    assert log.follower.status().verdict == "accept"
    log.append(rest, end="")
    log.follow()
    assert log.follower.status().verdict == "provisional"


def test_a_workbook_is_imported_whole_at_each_save(log):
    book = openpyxl.Workbook()
    book.active.append(HEADER.split(","))
    for count in (1, 2):
        book.active.append(["failure", 10])
        book.save(log.path)
        assert log.follow() == (10 * count, count)


def test_a_life_table_is_imported_whole(log):
    log.write("time,state,count", "310,F,1", "900,S,2")
    assert log.follow() == (2110, 1)
    log.append("100,F,1")
    assert log.follow() == (2210, 2)


def test_the_state_serves_one_follower_and_one_campaign(log, plan_lot, monkeypatch):
    monkeypatch.setattr("stopline.client.follow.journal._LOCK_SECONDS", 0)
    log.write(HEADER, DAY)
    log.follow()
    with pytest.raises(SpoolError, match="Another follow"):
        Journal(log.journal.path)
    with pytest.raises(SpoolError, match="--state"):
        Journal(log.path)
    log.lot = plan_lot().create()
    log.restart()
    assert log.follow() == (0, 0)
    assert "another campaign" in log.problem
