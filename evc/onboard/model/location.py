"""Places on the track, each with the balise group that it is referred to (3.6.2, 3.6.4).

All locations lie on one axis, which rises in the train's orientation. They are whole micrometres,
like the train's front ends, and each balise group is put on a whole millimetre. So the same place
compares equal, by whatever groups and sums it was reached.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from evc.onboard.model._location import Location as Location
from evc.onboard.model._location import Shift as Shift
from evc.onboard.model._location import along as along
from evc.onboard.model._location import located as located
from evc.onboard.model._location import relocated as relocated


@dataclass(slots=True, eq=False)
class Passage:
    """A balise group as the train passed it. Only `Position` changes it afterwards."""

    identity: int
    linked: bool  # as the group is marked
    travel: float  # of the antenna, at the location reference
    error: float  # the odometer's accumulated error there
    q_locacc: float | None  # None: the national value (3.6.4.2.3)
    nominal: bool | None  # the train's orientation against the group's; None without co-ordinates
    rearwards: bool  # how the train moved

    number: int = 0  # counts the passages
    place: float = 0  # on the axis
    chain: int = 0  # equal for groups whose distances from each other are all known from linking
    previous: int | None = None  # the "previous LRBG" (3.4.2.3.3)
    reached_rearwards: bool = False  # the move from that group to this one


NOWHERE = Location(math.inf)
FAR_BEHIND = Location(-math.inf)

Relocation = Callable[[Location], Location]
