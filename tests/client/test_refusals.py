"""The `code` and `params` of the client's refusals, doubts and warnings."""

import pytest

from stopline.client import Backlog, Caution, Connection, Status
from stopline.errors import InvalidInput, Unavailable


def refusal_after(gateway, reply, kind):
    gateway.faults.append(reply)
    with pytest.raises(kind) as raised:
        Connection("lot-42", gateway.url).status()
    return raised.value


def test_a_refusal_has_the_code_and_params_that_the_server_sent(gateway):
    problem = {"detail": "Row 3: no.", "code": "bad_cell", "params": {"row": 12}, "changes": 1}
    refusal = refusal_after(gateway, (422, problem), InvalidInput)
    assert (refusal.code, refusal.params, refusal.more) == ("bad_cell", {"row": 12}, {"changes": 1})


def test_a_refusal_from_release_1_1_has_a_general_code_and_its_row(gateway):
    refusal = refusal_after(gateway, (422, {"detail": "Row 12: no."}), InvalidInput)
    assert (refusal.code, refusal.params) == ("invalid_input", {"row": 12})


def test_a_reply_from_another_program_has_its_own_code(gateway):
    refusal = refusal_after(gateway, (200, "<h1>Sign in</h1>"), Unavailable)
    assert refusal.code == "not_a_stopline_server"
    assert refusal.params == {"url": gateway.url, "status": 200}


@pytest.mark.parametrize(("sent", "params"), [({"params": {"unit": "A"}}, {"unit": "A"}), ({}, {})])
def test_doubts_and_warnings_have_params_if_the_server_sends_them(lot, sent, params):
    doubt = {"id": "d", "code": "c", "holds": None, "unit": "A", "events": [], "message": "m"}
    document = Connection(lot.id, lot.url, lot.token).status().document
    listed = {"doubts": [doubt | sent], "warnings": [{"code": "c", "message": "m"} | sent]}
    status = Status.read(document | listed, Backlog())
    assert status.doubts[0].params == status.warnings[0].params == params
    assert set(status.warnings) == {Caution("c", "m")}
