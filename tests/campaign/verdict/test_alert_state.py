"""The alert state keeps the JSON that earlier releases stored."""

from stopline.campaign.verdict.alert_state import AlertState

FROM_1_0 = '"records":2,"at_risk":["deadline"],"silent":["A"],"silence_due":7,"updated_at":5'


def test_the_json_of_release_1_1_is_read_and_written_unchanged():
    stored = (
        f'{{"verdict":[["reject",90.0,3,4,true,true],true],{FROM_1_0},'
        '"doubts":["doubt-1"],"wear":["Wearing out.",5,11,3,"reject False"]}'
    )
    state = AlertState.from_json(stored)
    assert (state.verdict.decision, state.history_length) == ("reject", 2)
    assert state.findings.rising_rate == ("wear_out", "Wearing out.")
    assert state.failure_check.revision == 11
    assert state.to_json() == stored


def test_the_fields_that_release_1_0_lacked_get_their_defaults():
    state = AlertState.from_json(f'{{"verdict":[null,false],{FROM_1_0}}}')
    assert (state.at_risk_reasons, state.doubts, state.failure_check) == (["deadline"], [], None)
