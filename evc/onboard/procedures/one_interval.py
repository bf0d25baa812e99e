"""Puts data from an unlinked group into the LRBG's confidence interval (3.6.4.7.1).

The core knows only that interval. A wider one comes to the same as a longer restriction.
"""

import math
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from evc.onboard.model.location import NOWHERE, Location, Relocation
from evc.onboard.model.position import Position
from evc.onboard.model.profiles import Area, Profile, Step
from evc.onboard.model.values import Tsr

_Stretch = TypeVar("_Stretch", Area, Tsr)


def start(position: Position, location: Location) -> Location:
    """Of a restriction. In a narrower interval a short one would end in rear of its start, so the
    start is moved out of the way once it is passed."""
    margin = position.margin(location)
    passed = margin < 0 and position.max_safe_front_passed(location)
    return location.plus(margin if passed else -margin)


def end(position: Position, location: Location) -> Location:
    return location.plus(position.margin(location))


def stretches(position: Position, given: tuple[_Stretch, ...]) -> tuple[_Stretch, ...]:
    return tuple(
        [
            replace(each, start=start(position, each.start), end=end(position, each.end))
            if each.start.unlinked or each.end.unlinked
            else each
            for each in given
        ]
    )


def speeds(position: Position, profile: Profile) -> Profile:
    return Profile(tuple(_moved(profile, partial(start, position), partial(end, position))))


def gradients(position: Position, profile: Profile) -> Profile:
    """Both curves share them, although only the EBD is for the max safe front end. So the lower
    gradient holds wherever it does for either."""
    rearwards, forwards = sorted((0, -position.unlinked_margin))
    steps = _moved(profile, lambda at: at.plus(rearwards), lambda at: at.plus(forwards))
    following = NOWHERE
    for index in reversed(range(len(steps))):  # none may overtake the next
        if steps[index].start > following:
            steps[index] = Step(following, steps[index].value)
        following = steps[index].start
    return Profile(tuple(steps))


def _moved(profile: Profile, down: Relocation, up: Relocation) -> list[Step]:
    """Each step from an unlinked group is moved by whether the value goes down or up there."""
    steps, before = [], math.inf
    for step in profile.steps:
        value = math.inf if step.value is None else step.value
        if step.start.unlinked:
            moved = (down if value < before else up)(step.start)
            steps.append(Step(moved, step.value, step.train_length_delay))
        else:
            steps.append(step)
        before = value
    return steps
