"""Where a case contradicts itself or the standard, and how the suite reads it."""

from typing import NamedTuple

from evc.api import Mode


class Erratum(NamedTuple):
    steps: dict[str, tuple[int, ...]]  # by case; none where it concerns the case as a whole
    printed: str
    read_as: str
    clause: str
    mode: Mode | None = None  # where it concerns one mode only

    @property
    def places(self) -> str:
        def place(case: str, steps: tuple[int, ...]) -> str:
            numbers = ", ".join(map(str, steps))
            return f"{case} step{'s' * (len(steps) > 1)} {numbers}" if steps else case

        listed = "; ".join(place(*each) for each in self.steps.items())
        return f"{listed}, in {self.mode}" if self.mode else listed


def _monitoring(*places: tuple[int, ...]) -> dict[str, tuple[int, ...]]:
    return {f"3131040.{number}": tuple(steps) for number, *steps in places}


ERRATA = (
    Erratum(
        _monitoring((37, 14), (38, 14), (44, 14)),
        "M_BRAKE_COMMAND_STATE=1 as the brake is released",
        "M_BRAKE_COMMAND_STATE=0, as the comment says",
        "SUBSET-027 4.2.4.3",
    ),
    Erratum(
        _monitoring((30, 19)),
        "M_SDMTYPE=2 and a target speed",
        "Ceiling speed monitoring, as the comment and step 18 say",
        "3.13.10.6.1 [3]",
    ),
    Erratum(
        _monitoring((4, 8), (14, 8), (23, 10), (39, 14), (40, 16), (41, 20)),
        "The comment's M_SDMTYPE differs from the event's",
        "M_SDMTYPE=2, as the event says",
        "3.13.10.4.11",
    ),
    Erratum(
        _monitoring((7, 11, 12), (17, 11, 12), (26, 13, 14), (35, 11, 12)),
        "Indication status with M_SDMTYPE=1",
        "Indication status with M_SDMTYPE=2. A braking train in the pre-indication area is in "
        "rear of its Indication limit, so r2 takes precedence over r3 and gives Normal status",
        "3.13.10.4.15, Table 12",
    ),
    Erratum(
        _monitoring((42, 25), (45, 29), (46, 29)),
        "Target speed monitoring begins at the Indication limit",
        "Target speed monitoring begins at the pre-indication location. The status and the figures "
        "are checked at the Indication limit",
        "3.13.10.6.1 [1]",
    ),
    Erratum(
        _monitoring((35, 11), (36, 11), (37, 11)),
        "The limit is calculated from the SBD",
        "The limit of the EBD, as the target of the test says: an LOA has no SBD",
        "3.13.8.3.1",
    ),
    Erratum(
        _monitoring((31, 9)),
        "The estimated front end is compared with the Warning limit",
        "The max safe front end is compared with the limits of an EBD",
        "3.13.10.4.10, Table 8",
    ),
    Erratum(
        _monitoring((38, 7)),
        "The display is that of target speed monitoring",
        "The display of the pre-indication area, as t14 and step 8 say",
        "3.13.10.4.11",
    ),
    Erratum(
        _monitoring((43, 7)),
        "The Indication limit for V_MRSP is not yet passed (t14)",
        "The Indication limit for V_MRSP is passed (t15), as the title and step 8 say",
        "3.13.10.4.10, Table 9",
    ),
    Erratum(
        _monitoring((4, 9), (14, 9), (23, 11), (24, 15), (32, 9)),
        "The comment expects no record 20 from Overspeed to Warning status",
        "Record 20 is neither required nor refused here: step 8 of 3131040.5 and step 9 of "
        "3131040.39 require one at the same change of status",
        "SUBSET-027 4.3.1.1",
    ),
    Erratum(
        _monitoring((24, 2)),
        '"Only in OS mode", in a case that runs only in SR',
        "As printed: the step does not apply, and the limits stay hidden",
        "4.7.2",
    ),
    Erratum(
        _monitoring((25, 3)),
        "N_PIG=0 in both telegrams",
        "N_PIG=1 in the second telegram",
        "3.4.1.2",
    ),
    Erratum(
        _monitoring((46, 21, 22)),
        "T_bs1 is still locked after the first target",
        'As printed: "the target location" that ends the lock is that of the displayed target',
        "3.13.9.3.3.4",
    ),
    Erratum(
        _monitoring((1, 8), (11, 8)) | {"3110400.1": (7,), "3110400.4": (7,)},
        "Record 20 holds D_TARGET or V_PERM",
        'D_TARGET and V_PERM are "none", as LS displays neither. They are checked in the outputs',
        "4.7.2; SUBSET-027 4.2.4.20",
        Mode.LS,
    ),
    Erratum(
        {"5160000.2": (6,), "5160000.5": (5,), "5160000.6": (5,), "5160000.7": (2, 4)},
        "Record 20 holds V_PERM",
        "Record 44 holds V_LSSMA, which LS displays in place of V_PERM",
        "4.4.19.1.4; SUBSET-027 4.2.4.44",
        Mode.LS,
    ),
    Erratum(
        {"5160000.2": (1,)},
        "The LSSMA is above the train's speed before the stop",
        "The LSSMA is zero, because the crossing is supervised as an EOA",
        "4.4.19.1.4 b, 5.16.1.1",
        Mode.LS,
    ),
    Erratum(
        {"5160000.6": (5,)},
        "D_TARGET refers to the end of the authority, with M_SDMTYPE=0",
        'D_TARGET is "none": ceiling speed monitoring displays no target',
        "3.13.10.3",
    ),
    Erratum(
        {"3110400.2": (4, 7)},
        "The driver asks for the limits, and yet no record 20 follows",
        "The limits are on display from the start, so that the request changes nothing",
        "SUBSET-027 4.3.1.1",
        Mode.OS,
    ),
    Erratum(
        {"3180300.1": ()},
        "SN in Level 2 or 3, which does not exist",
        "SN in Level NTC, in session with the RBC, with a transition to that level announced",
        "4.4.17.2.1",
        Mode.SN,
    ),
)


def applied(case: str, mode: Mode) -> list[Erratum]:
    return [each for each in ERRATA if case in each.steps and each.mode in (None, mode)]


def reading(case: str, mode: Mode, step: int | None) -> str:
    """The readings used in a step, or in the starting conditions, to add to its result."""
    return "".join(
        f" [erratum: {erratum.read_as} ({erratum.clause})]"
        for erratum in applied(case, mode)
        if (step in erratum.steps[case] if step else not erratum.steps[case])
    )
