import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from evc.cli import main
from evc.conformance.cases import CASES
from evc.conformance.lab.bench import require
from evc.files import shipped


def evc(*arguments):
    return CliRunner().invoke(main, ["conformance", *map(str, arguments)])


def names(result):
    return [f"{r['case']} {r['level']}/{r['mode']}" for r in json.loads(result.stdout)["runs"]]


def test_json_has_the_promised_form():
    result = evc("3131040.2", "--level", "l1", "--mode", "FS", "--json")
    assert result.exit_code == 0
    (run,) = json.loads(result.stdout)["runs"]
    assert [run[key] for key in ("case", "level", "mode", "verdict")] == [
        *("3131040.2", "L1", "FS", "pass")
    ]
    assert [step["n"] for step in run["steps"]] == list(range(1, 16))
    assert [s["n"] for s in run["steps"] if s["verdict"] == "not_applicable"] == [2, 5, 6]
    assert all(set(step) == {"n", "verdict", "observed"} for step in run["steps"])
    assert re.match(r"[\d.]+ s, [\d.]+ m, [\d.]+ km/h: overspeed", run["steps"][10]["observed"])


def test_selection_by_feature_case_level_and_mode():
    result = evc(
        "3180300", "3111200.1", "--level", "L0", "--level", "LNTC", "--mode", "UN", "--json"
    )
    assert names(result) == ["3111200.1 L0/UN", "3180300.3 L0/UN", "3180300.4 L0/UN"]


def test_several_processes_give_the_same_results_in_the_same_order():
    def played(jobs):
        runs = json.loads(evc("3180300.4", "--jobs", jobs, "--json").stdout)["runs"]
        return [run | {"seconds": 0} for run in runs]

    assert played(2) == played(1)


def test_a_reading_of_an_erratum_is_reported_with_its_step():
    result = evc("3131040.37", "--level", "L2", "--mode", "OS", "--steps")
    assert re.search(r"14 pass .*M_BRAKE_COMMAND_STATE=0 \[erratum: M_", result.stdout)
    assert result.stdout.endswith("1 of 1 runs pass\n")


def test_list_shows_cases_and_their_steps():
    assert len(evc("--list").stdout.splitlines()) == 63
    assert (
        "    2 O JRU Record 21 holds bit 86 (LX01) = 0."
        in evc("--list", "--steps", "5160000.4").stdout
    )


@pytest.fixture
def failing(monkeypatch):
    case = CASES["3180300.4"]
    step = replace(case.steps[0], play=lambda run: require(run.mode != "SB", "<script>&") or "")
    monkeypatch.setitem(CASES, case.id, replace(case, steps=[step, *case.steps[1:]]))
    return case.id, "--level", "L0"


def test_a_failure_exits_with_1_and_is_in_every_report(failing, tmp_path):
    junit, page = tmp_path / "junit.xml", tmp_path / "report.html"
    result = evc(*failing, "--junit", junit, "--report", page)
    assert result.exit_code == 1
    assert re.search(r"3180300.4 L0/SB: fail\n  step 1: .*<script>&", result.stdout)
    assert "1 of 2 runs failed" in result.stderr

    root = ElementTree.parse(junit).getroot()
    assert (root.get("tests"), root.get("failures")) == ("2", "1")
    assert [test.find("failure") is not None for test in root.iter("testcase")] == [False, True]

    html = page.read_text()
    assert "&lt;script&gt;&amp;" in html
    assert "<script>&" not in html
    assert html.count("<svg") == 2
    assert "3.18.3.4" in html
    assert "This is a selection" in html
    targets = set(re.findall(r'id="([^"]+)"', html))
    assert set(re.findall(r'href="#([^"]+)"', html)) <= targets


def test_the_report_lists_only_the_errata_that_were_applied(tmp_path):
    evc("3180300.1", "--mode", "SN", "--report", tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text()
    assert "which does not exist" in html
    assert "M_SDMTYPE=1" not in html


def test_a_rig_on_a_virtual_clock():
    result = evc(
        "3180300.4", "--level", "L2", "--mode", "FS", "--rig", "emulated", "--fast", "--json"
    )
    assert (result.exit_code, names(result)) == (0, ["3180300.4 L2/FS"])


def test_input_ports_that_are_hardware_are_emulated_and_the_user_is_told(tmp_path):
    rig = shipped("rigs", "emulated").read_text()
    (tmp_path / "rig.toml").write_text(
        rig.replace('[odometer]\nbackend = "emulated"', '[odometer]\nbackend = "hardware"')
    )
    result = evc("3180300.4", "--mode", "UN", "--rig", tmp_path / "rig.toml", "--fast")
    assert result.exit_code == 0
    assert "in emulation: odometer" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["3131040.48"], "3131040.48: no such case or feature"),
        (["3111200", "--mode", "FS"], "none of the selected cases"),
        (["--level", "L4"], "L4"),
        (["--report", "/no/such/folder/report.html"], "No such file"),
        (["--junit", "same", "--report", "./same"], "the same file"),
        (["--list", "--json"], "plays nothing"),
        (["--rig", "no-such-rig.toml"], "no-such-rig.toml"),
        (["--rig", "lamps", "--fast"], "virtual clock"),
    ],
)
def test_bad_input(arguments, message):
    result = evc(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
