"""Steps that look at the display. Its figures are always compared with the reference's."""

from collections.abc import Callable

from evc.api import Figure, Mode, Monitoring, Outputs, Status
from evc.conformance.case import Step
from evc.conformance.lab.bench import Failed, require
from evc.conformance.lab.run import Run
from evc.conformance.reference import KMH, Figures
from evc.conformance.vocabulary.driving import Leg, describe, drive, joined

CSM, PIM, TSM = Monitoring.CSM, Monitoring.PIM, Monitoring.TSM
NORMAL, INDICATION, OVERSPEED, WARNING, INTERVENTION = Status

_TOLERANCE = 1e-3  # in metres or km/h
_NUMBERS = (
    Figure.PERMITTED,
    Figure.SBI,
    Figure.TARGET,
    Figure.TARGET_DISTANCE,
    Figure.RELEASE,
)
_TARGET = {Figure.PERMITTED, Figure.TARGET, Figure.TARGET_DISTANCE}
# 4.7.2: what each mode always shows, and what it adds at the driver's request.
_SHOWN: dict[Mode, tuple[set[Figure], set[Figure]]] = {
    Mode.FS: (set(_NUMBERS), set()),
    Mode.OS: (set(), {*_TARGET, Figure.RELEASE}),
    Mode.SR: (set(), _TARGET),
    Mode.LS: ({Figure.RELEASE}, set()),
}


def visible(run: Run) -> set[Figure]:
    always, on_request = _SHOWN.get(run.out.mode, (set(), set()))
    return always | on_request if run.limits_shown else always


def expected_figures(run: Run) -> Figures:
    position = run.position
    if run.expected.past_pre_indication(position) <= 0:
        return run.expected.ceiling_figures(position)
    return run.expected.target_figures(position, run.motion)


def check_figures(run: Run, *, held: bool = False) -> str:
    """`held`: brake feedback may be holding a figure below the one that is calculated."""
    out, shown = run.out, visible(run)
    on_display = set(out.displayed) & set(_NUMBERS)
    require(on_display == shown, f"{out.mode} shows {sorted(on_display)}, not {sorted(shown)}")
    seen = []
    for figure, value in zip(_NUMBERS, expected_figures(run), strict=True):
        found = getattr(out, figure)
        if figure is Figure.SBI and out.status in (NORMAL, INDICATION):  # 3.13.10.4.4
            value = None
        if value is None:
            require(found is None, f"{figure} is {found}, where there is none")
            continue
        value = value if figure is Figure.TARGET_DISTANCE else value / KMH
        require(found is not None, f"there is no {figure}, where the reference has {value:.3f}")
        right = found < value + _TOLERANCE and (held or found > value - _TOLERANCE)
        require(right, f"{figure} is {found:.3f}, where the reference has {value:.3f}")
        if figure in shown:
            seen.append(f"{figure} {found:.1f}")
    return ", ".join(seen)


def becomes(run: Run, holds: Callable[[Outputs], object], what: str) -> None:
    """It is so in the cycle of the event, and was not in the stretch that led up to it."""
    *before, at_event = run.stretch()
    require(before, f"the place for {what} was passed before the step began")
    if early := next(filter(holds, before), None):
        short_m = at_event.front_m - early.front_m
        raise Failed(f"{what} came early, at {early.time_s:.2f} s and {short_m:.1f} m before")
    require(holds(at_event), f"{what} is missing")


def stays(run: Run, holds: Callable[[Outputs], object], what: str) -> str:
    """It is so in every cycle of the stretch. Returns the stretch in words."""
    outputs = run.stretch()
    require(len(outputs) > 1, f"there is no stretch over which to check {what}")
    for out in outputs[1:]:
        require(holds(out), f"{what} did not hold at {out.time_s:.2f} s, {out.front_m:.1f} m")
    first, last = outputs[0], outputs[-1]
    return (
        f"from {first.time_s:.2f} s, {first.front_m:.1f} m "
        f"to {last.time_s:.2f} s, {last.front_m:.1f} m"
    )


def aspect(monitoring: Monitoring, status: Status) -> Callable[[Outputs], bool]:
    return lambda out: out.monitoring is monitoring and out.status is status


def look(run: Run, monitoring: Monitoring, status: Status, *, held: bool = False) -> str:
    out = run.out
    found = f"{out.status} status in {out.monitoring}"
    require(aspect(monitoring, status)(out), f"{found}, not {status} status in {monitoring}")
    require(Figure.STATUS in out.displayed, "the status is not displayed")
    return joined(found, check_figures(run, held=held))


def _step(text: str, legs: tuple[Leg, ...], check: Callable[[Run], str]) -> Step:
    def play(run: Run) -> str:
        measured = drive(run, legs)
        return joined(check(run), measured)

    return Step("O DMI", describe(legs, text), play)


def shows(monitoring: Monitoring, status: Status, *legs: Leg) -> Step:
    """After the legs, if there are any."""
    text = f"The display shows {status} status in {monitoring}."
    return _step(text, legs, lambda run: look(run, monitoring, status))


def changes_to(monitoring: Monitoring, status: Status, *legs: Leg, held: bool = False) -> Step:
    """In the very cycle in which the last leg, or the last input, ends."""

    def check(run: Run) -> str:
        seen = look(run, monitoring, status, held=held)
        becomes(run, aspect(monitoring, status), f"{status} status in {monitoring}")
        return seen

    return _step(f"Just there the display changes to {status} status in {monitoring}.", legs, check)


def keeps(monitoring: Monitoring, status: Status, *legs: Leg) -> Step:
    """All through the last leg, or the last input."""

    def check(run: Run) -> str:
        stretch = stays(run, aspect(monitoring, status), f"{status} status in {monitoring}")
        return joined(look(run, monitoring, status), stretch)

    return _step(f"All the way the display keeps {status} status in {monitoring}.", legs, check)


def symbol(name: str, shown: bool, *legs: Leg, just_there: bool = True) -> Step:
    what = f"{'symbol' if shown else 'the removal of'} {name}"

    def check(run: Run) -> str:
        if just_there:
            becomes(run, lambda out: (name in out.symbols) is shown, what)
        require((name in run.out.symbols) is shown, f"{what} is missing")
        return f"symbols {' '.join(run.out.symbols)}"

    return _step(f"Symbol {name} {'appears' if shown else 'goes'}.", legs, check)


def also(step: Step, text: str, check: Callable[[Run], str]) -> Step:
    """The step with one more check."""
    return Step(
        step.port,
        f"{step.text} {text}",
        lambda run: joined(step.play(run), check(run)),
        step.only_in,
    )
