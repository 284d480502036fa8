import itertools
import socket

import pytest

from stopline.cli import main
from stopline.cli.demo import simulation
from tests.support.examples import START, ok
from tests.support.server import STOPLINE, wait_until


def test_the_demo_decides_on_its_own_database_and_leaves_nothing(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    demo = serve(
        f"sqlite:///{tmp_path / 'the-users.db'}",
        command=[*STOPLINE, "demo", "--seconds", "0", "--no-browser"],
        cwd=tmp_path,
        admin_token="the-users-own-admin-token",
    )
    wait_until(lambda: "Ctrl-C" in demo.log(), seconds=90)
    status = ok(demo.http.get("/v1/campaigns/demo/status"))
    assert (status["decision"], status["provisional"]) == ("accept", False)
    assert (status["operating_time"], status["units_on_test"]) == (15500, 25)
    assert status["explanation"] in demo.log()
    assert demo.stop() == 0
    assert "Traceback" not in demo.log()
    assert list(tmp_path.iterdir()) == []


def test_the_simulated_lot_fails_at_its_true_rate_and_repeats_from_its_seed():
    def failures(seed):
        batches = itertools.islice(simulation.simulate_rounds(START, mtbf=100, seed=seed), 401)
        return [event for batch in batches for event in batch if event["type"] == "failure"]

    # 25 units for 4,000 h: Poisson with a mean of 1,000, so a deviation of 32.
    assert len(failures(1)) == pytest.approx(1000, abs=100)
    assert failures(1) == failures(1) != failures(2)


def test_a_taken_port_and_a_bad_option_are_refused_by_name(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["demo", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another --port" in capsys.readouterr().err
    assert main(["demo", "--mtbf", "0"]) == 2
    assert "--mtbf is 0" in capsys.readouterr().err
