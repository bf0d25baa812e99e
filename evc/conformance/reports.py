"""The results as JSON, JUnit XML and one HTML page."""

from collections.abc import Sequence
from importlib.metadata import version
from itertools import groupby
from xml.etree import ElementTree

import msgspec

from evc.api import Level, Mode
from evc.conformance import errata
from evc.conformance.case import Combination
from evc.conformance.cases import CASES, FEATURES
from evc.conformance.clauses import cases_by_clause
from evc.conformance.runner import Outcome, RunResult, StepResult, Verdict
from evc.conformance.suite import Played

_MODES = (Mode.FS, Mode.LS, Mode.OS, Mode.SR, Mode.SB, Mode.UN, Mode.SN)


def as_json(results: Sequence[RunResult]) -> str:
    return msgspec.json.encode({"runs": results}).decode()


def lines(result: RunResult) -> list[str]:
    """A run's verdicts and observations, for people."""
    rows: list[tuple[str, Outcome | StepResult]] = [("start", result.start)]
    rows += [*((str(step.n), step) for step in result.steps), ("end", result.end)]
    return [f"{name:>5} {each.verdict:<14} {each.observed}" for name, each in rows]


def as_junit(results: Sequence[RunResult]) -> str:
    """A test suite for each case, and a test for each of its combinations."""

    def totals(some: Sequence[RunResult]) -> dict[str, str]:
        return {
            "tests": str(len(some)),
            "failures": str(sum(result.verdict is Verdict.FAIL for result in some)),
            "errors": "0",
            "time": f"{sum(result.seconds for result in some):.3f}",
        }

    root = ElementTree.Element("testsuites", totals(results), name="SUBSET-076-5-2")
    for case, group in groupby(results, lambda result: result.case):
        runs = list(group)
        suite = ElementTree.SubElement(root, "testsuite", totals(runs), name=case)
        for run in runs:
            name, time = f"{run.level}/{run.mode}", f"{run.seconds:.3f}"
            test = ElementTree.SubElement(suite, "testcase", classname=case, name=name, time=time)
            if failures := run.failures():
                failure = ElementTree.SubElement(test, "failure", message=failures[0])
                failure.text = "\n".join(failures)
            ElementTree.SubElement(test, "system-out").text = "\n".join(lines(run))
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode", xml_declaration=False) + "\n"


def as_html(played: Sequence[Played], setting: str) -> str:
    """`setting` says what the on-board ran on."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    from evc.pictures.report import page_style

    results = [each.result for each in played]
    matrix: dict[str, dict[Combination, RunResult]] = {}
    for result in results:
        matrix.setdefault(result.case, {})[Combination(result.level, result.mode)] = result
    failing = {result.case for result in results if result.verdict is Verdict.FAIL}
    used = [erratum for result in results for erratum in errata.applied(result.case, result.mode)]
    covered = {
        clause: cases
        for clause, every in cases_by_clause().items()
        if (cases := [case for case in every if case in matrix])
    }
    templates = Environment(
        loader=PackageLoader("evc.conformance"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("report.html").render(
        style=page_style(),
        version=version("evc"),
        setting=setting,
        played=played,
        results=results,
        failed=[result for result in results if result.verdict is Verdict.FAIL],
        whole_suite=sum(len(case.combinations) for case in CASES.values()),
        verdicts=[step.verdict for result in results for step in result.steps],
        cases=CASES,
        features=FEATURES,
        matrix=matrix,
        columns=[
            combination
            for combination in (Combination(level, mode) for level in Level for mode in _MODES)
            if any(combination in row for row in matrix.values())
        ],
        failing=failing,
        clauses=covered,
        errata=[erratum for erratum in errata.ERRATA if erratum in used],
    )
