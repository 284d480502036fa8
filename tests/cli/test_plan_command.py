"""`stopline plan`"""

import json
import math
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from stopline.cli import main

ROUZET = ["plan", "--acceptable-rate", "2e-4", "--limit-rate", "6e-4"]
HIS_PLAN = ["--accept-time", "15500", "--reject-failures", "6"]
HIS_LAB = ["--units", "25", "--available-time", "672"]


def test_the_table_shows_true_risks_times_and_what_fits(capsys):
    assert main([*ROUZET, *HIS_PLAN, *HIS_LAB, "--repair-time", "10"]) == 0
    text = capsys.readouterr().out
    table = {line.split()[0]: " ".join(line.split()[1:]) for line in text.splitlines()[2:8]}
    assert table["truncated_censored"].startswith("9.43 % 9.86 % 15,202 9,721 15,500")
    assert table["wald"].startswith("6.87 % 10.35 % 10,384 8,124 unbounded")
    assert (table["optimal"].split()[-1], table["wald"].split()[-1]) == ("yes", "no")
    assert '"max_operating_time": 16740.0' in text


def test_without_replacement_it_says_how_many_units_are_needed(capsys):
    assert main([*ROUZET, *HIS_PLAN, *HIS_LAB, "--no-replacement"]) == 0
    assert "29 always decide" in " ".join(capsys.readouterr().out.split())


def test_a_rule_with_no_longest_time_fits_no_deadline_on_any_number_of_units(capsys):
    assert main([*ROUZET, "--available-time", "672", "--json"]) == 0
    rules = json.loads(capsys.readouterr().out)["rules"]
    assert {name for name, rule in rules.items() if not rule["feasible"]} == {"censored", "wald"}


@pytest.mark.parametrize(
    "saved",
    [
        b"failures,accept_at,reject_until\n0,2.67\n1,4.32,\n2,4.5,0.36\n3,,4.5\n",
        "Plan VI-D\r\n\r\nFailures;Reject until (h);Accept at (h)\r\n"
        "0;N/A;2,67\r\n1;N/A;4,32\r\n2;0,36;4,5\r\n3;4,5;N/A\r\n;;\r\n".encode("utf-16"),
    ],
    ids=["plain", "from a European spreadsheet"],
)
def test_a_table_from_a_file_is_compared_as_the_custom_rule(capsys, tmp_path, saved):
    table = tmp_path / "vi-d.csv"
    table.write_bytes(saved)
    main(["plan", "--acceptable-mtbf=3", "--limit-mtbf=1", f"--boundary={table}", "--json"])
    custom = json.loads(capsys.readouterr().out)["rules"]["custom"]
    assert custom["producer_risk"] == pytest.approx(0.18249, abs=5e-6)


def test_the_figure_is_well_formed_and_a_time_unit_stays_text(tmp_path):
    figure = tmp_path / "plans.svg"
    assert main([*ROUZET, "--time-unit", "<b>&", "--figure", str(figure)]) == 0
    drawing = ElementTree.parse(figure).getroot()
    assert "true MTBF, <b>&" in drawing.itertext()
    # Two curves for each of six rules, and two boundaries.
    assert len(drawing.findall(".//{*}polyline")) == 14


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["--producer-risk", "10"], "producer_risk"),
        (["--units", "0"], "units"),
        (["--boundary", "{folder}/absent.csv"], "Cannot read"),
        (["--boundary", "{folder}/other.csv"], "No row names the columns failures"),
        (["--boundary", "{folder}/shifted.csv"], "Row 3: there are 4 cells under 3 headings. Save"),
        (["--boundary", "{folder}/doubtful.csv"], "may separate decimals or thousands. Save"),
        (["--figure", "{folder}"], "Cannot write"),
    ],
)
def test_bad_input_gets_one_clear_line(capsys, tmp_path, extra, words):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    (tmp_path / "shifted.csv").write_text("failures,accept_at,reject_until\n0,900\n1,1,400,200\n")
    (tmp_path / "doubtful.csv").write_text("failures;accept_at;reject_until\n0;2.670\n")
    assert main([*ROUZET, *(word.format(folder=tmp_path) for word in extra)]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags",
    [
        "--kind trials --reliability 0.9 --units 4",
        "--acceptable-reliability 0.99 --limit-reliability 0.9 --max-operating-time 9",
        "--limit-reliability 0.9 --allowed-failures 1 --readout-every 10",
    ],
)
def test_someone_who_counts_trials_sees_no_mtbf_and_no_hours(capsys, flags):
    assert main(["plan", *flags.split()]) == 0
    words = capsys.readouterr().out.replace(",", " ").replace(".", " ").split()
    assert "trials" in words
    assert not {"MTBF", "MTBFs", "h", "hours"} & set(words)


@pytest.mark.parametrize(
    ("flags", "factor"),
    [
        ("--factor 3 --use-stress 1 --test-stress 2 --exponent 3", 24),
        (
            "--activation-energy 0.79 --use-temperature 30 --test-temperature 85 "
            "--use-humidity 60 --test-humidity 85 --exponent 2.66",
            262.5703,
        ),
        ("""--groups '{"hot": {"acceleration": {"factor": 7}}}'""", 7),
    ],
)
def test_flags_state_an_acceleration(capsys, flags, factor):
    assert main(["plan", "--mtbf=1000", "--json", *shlex.split(flags)]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["test_time"] == pytest.approx(1000 * math.log(10) / factor)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--mtbf 9 --exponent 2", "--exponent goes with"),
        ("--mtbf 9 --test-temperature 85", "activation_energy is missing"),
        ("--mtbf 9 --factor 2 --acceleration {}", "not both"),
        ("--mtbf 9 --weibull-shape 20 --available-time 9000", "out of range"),
        ("--kind trials --reliability 0.9 --available-time 5", "trials have none"),
    ],
)
def test_flags_that_make_no_sense_get_one_clear_line(capsys, flags, words):
    assert main(["plan", *flags.split()]) == 2
    assert words in capsys.readouterr().err


def test_a_plan_warns_of_a_test_cooler_than_use(capsys):
    flags = "--fit 9 --activation-energy 0.7 --use-temperature 85 --test-temperature 55"
    assert main(["plan", *flags.split()]) == 0
    assert "Warning: The test is cooler than use" in capsys.readouterr().out


def test_the_flags_load_no_heavy_library():
    heavy = "{'numpy', 'scipy', 'pydantic'}"
    program = (
        f"import sys, stopline.cli.planning.command; print(sorted({heavy} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
