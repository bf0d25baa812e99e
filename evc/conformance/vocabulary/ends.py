"""The end conditions that the cases share, checked by what the on-board shows and does."""

from evc.api import Mode
from evc.conformance.lab.bench import require
from evc.conformance.lab.run import DRIVER_ID, RUNNING_NUMBER, Run
from evc.conformance.reference import KMH
from evc.conformance.vocabulary.commands import COMMANDS
from evc.conformance.vocabulary.records import find

_CREEP_KMH = 10


def level_and_mode(run: Run) -> str:
    run.require_in(run.level, run.mode)
    return f"in {run.level}/{run.mode}"


def no_other_command(run: Run) -> str:
    """A run may see a command that its steps name, and the milder ones that lead up to it."""
    named = [n for n, command in enumerate(COMMANDS) if command.line in run.commands]
    for command in COMMANDS[max(named, default=-1) + 1 :]:
        for _, out, _ in run.cycles:
            require(not getattr(out, command.line), f"{command.text} at {out.time_s:.2f} s")
    return "no command that the case does not call for"


def released(run: Run) -> str:
    for command in COMMANDS:
        require(not getattr(run.out, command.line), f"the {command.text} is still commanded")
    return "nothing commanded"


def mission_data(run: Run) -> str:
    shown = run.out.dialogue
    require(shown.driver_id_valid and shown.driver_id == DRIVER_ID, "the driver ID is lost")
    number = shown.running_number_valid and shown.running_number == RUNNING_NUMBER
    require(number, "the train running number is lost")
    require(shown.train_data_valid and shown.train == run.train, "the Train Data are not as given")
    return "driver ID, running number and Train Data valid"


def track_description(run: Run) -> str:
    """What is stored shows in the position, the end of the authority and the MRSP."""
    out, position = run.out, run.position
    for name, found, expected in zip(
        ("estimated", "max safe", "min safe"),
        (out.front_m, out.max_safe_front_m, out.min_safe_front_m),
        position,
        strict=True,
    ):
        off = found + run.shift - expected
        require(abs(off) < 1e-3, f"the {name} front is {off:+.3f} m out")
    if run.authority is None:
        require(out.eoa_m is None, "an authority is stored")
    else:
        end = run.authority.end - run.shift
        right = out.eoa_m is not None and abs(out.eoa_m - end) < 1e-3
        require(right, f"the authority ends at {out.eoa_m}, not at {end:.1f} m")
    if run.supervised:
        v_mrsp = run.supervised.v_mrsp(position) / KMH
        right = out.mrsp_kmh is not None and abs(out.mrsp_kmh - v_mrsp) < 1e-3
        require(right, f"V_MRSP is {out.mrsp_kmh}, not {v_mrsp:.0f} km/h")
    return "position, authority and MRSP as given"


def session(run: Run) -> str:
    if not run.in_session:
        return ""
    run.send(24, M_ACK=1)
    run.wait(lambda: run.rbc.last(146), "the acknowledgement of a message", 1)
    return "the session answers"


def linking(run: Run) -> str:
    """While linking is stored, a group that it does not announce is ignored (3.4.4.4.2)."""
    if run.announced is None or run.lrbg is None or run.mode is Mode.SB:
        return ""
    run.set_speed(max(run.speed_kmh - _CREEP_KMH, _CREEP_KMH))
    run.lay(run.place_ahead(0), ())
    run.run_over_balises()
    record, _ = find(run, 6, "the last telegram", lambda _: True)
    require(record["NID_LRBG"] == run.lrbg.nid_lrbg, "a group outside the linking became the LRBG")
    return "linking in use"


ALWAYS = (level_and_mode, no_other_command, mission_data, track_description, session, linking)
