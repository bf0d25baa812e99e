import re

import pytest
from click.testing import CliRunner

from evc.cli import main
from evc.files import locate


def run(*arguments):
    return CliRunner().invoke(main, ["run", "--fast", *map(str, arguments)])


def test_the_report_tells_the_run_and_needs_no_other_file(tmp_path):
    line, report = tmp_path / "line.toml", tmp_path / "run.html"
    demonstration = locate("lines", "demonstration").read_text()
    line.write_text(demonstration.replace('"Demonstration"', '"Zürich <b>"'), encoding="utf-8")
    result = run(line, "--report", report)
    assert result.exit_code == 0, result.output
    page = report.read_text(encoding="utf-8")

    assert "<h1>Zürich &lt;b&gt;</h1>" in page
    assert not re.search(r"<script|<link|<img|src=|href=|url\(", page)
    for words in ("MRSP", "EBI", "intervention", "TSM", "FS", "Balises", "period, 20 ms"):
        assert f">{words}</text>" in page
    # The terminal tells of the same brake command, at the same time and place.
    time_s, place = re.search(
        r"([\d.]+) s +(\d+) m .*service brake commanded", result.stdout
    ).groups()
    assert re.search(f"<td>{time_s}</td><td>{place}</td>.*Service brake commanded", page)
    assert len(page) < 40_000


def test_a_run_of_no_cycles_is_reported(tmp_path):
    assert run("--duration", 0.001, "--report", tmp_path / "run.html").exit_code == 0
    assert "The run has no cycles." in (tmp_path / "run.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--report kept", "the file exists"),
        ("--report new --trace new", "cannot share one file"),
        ("--report absent/new --trace kept --overwrite", "No such file"),
        ("--report kept --trace absent/new --overwrite", "No such file"),
    ],
)
def test_a_refused_run_loses_no_file(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept").write_text("kept")
    result = run(*arguments.split())
    assert (result.exit_code, (tmp_path / "kept").read_text()) == (2, "kept")
    assert cause in result.stderr
