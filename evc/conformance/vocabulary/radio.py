"""Steps that listen to the radio."""

from collections.abc import Callable

from evc.conformance.case import Step
from evc.conformance.lab.bench import require
from evc.conformance.lab.rbc import Heard
from evc.conformance.lab.run import Run
from evc.conformance.vocabulary.driving import joined
from evc.conformance.vocabulary.records import M_LEVEL, M_MODE, holding_bits


def sent(nid: int, what: str, check: Callable[[Run, Heard], str]) -> tuple[Step, Step]:
    """A message to the RBC, with a true position report, and its record."""

    def heard(run: Run) -> Heard | None:
        last = run.rbc.last(nid)
        return last if last and last.cycle > run.since else None

    def play(run: Run) -> str:
        run.wait(lambda: heard(run), f"message {nid}", 1)
        message = heard(run)
        assert message
        return joined(f"message {nid}", _check_report(run, message), check(run, message))

    def find_record(run: Run) -> str:
        message = heard(run)
        require(message, f"no message {nid} was sent")
        assert message
        return holding_bits(run, 10, message.data)

    return (
        Step("O RTM", f"The on-board sends message {nid}: {what}.", play),
        Step("O JRU", f"Record 10 holds message {nid}, bit for bit.", find_record),
    )


def _check_report(run: Run, message: Heard) -> str:
    report = message.packet(0)
    require(report, "it has no packet 0")
    assert report
    inputs, out, _ = run.cycles[message.cycle]
    expected = {
        "M_MODE": M_MODE[run.mode],
        "M_LEVEL": M_LEVEL[run.level],
        "NID_LRBG": run.lrbg.nid_lrbg if run.lrbg else (1 << 24) - 1,
    }
    for name, value in expected.items():
        require(report[name] == value, f"packet 0 has {name}={report[name]}, not {value}")
    if run.lrbg:
        unit_m = (0.1, 1, 10)[report["Q_SCALE"]]
        front = inputs.odometer.distance_m + run.train.antenna_to_front_m + run.shift
        reported, true = report["D_LRBG"] * unit_m, front - run.lrbg.location
        require(abs(reported - true) <= unit_m, f"D_LRBG is {reported:g} m, not {true:.1f} m")
    return f"packet 0 says {out.level}/{out.mode}"
