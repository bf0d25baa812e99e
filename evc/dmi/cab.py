"""Who drives: the scripted driver, one page, or nobody, with the brake applied."""

import time
from collections.abc import Callable

from evc.dmi.wire import FULL_BRAKE, Controls, Setup


class Cab:
    def __init__(self, setup: Setup, send: Callable[[Controls], None]) -> None:
        self.lever = FULL_BRAKE if setup.manual else None
        self._patience_s = setup.patience_s
        self._send = send
        self._driver: object | None = None
        self._heard_s = 0.0

    def driver_as_seen_by(self, page: object) -> str:
        self._check_vigilance()
        if self.lever is None:
            return "script"
        return "nobody" if self._driver is None else "you" if page is self._driver else "other"

    def take_over(self, page: object) -> None:
        """The lever starts in the middle, unless it was left in the brake."""
        self._check_vigilance()
        self._seat(page, min(self.lever or 0, 0))

    def hand_to_script(self) -> None:
        self._seat(None, None)

    def claim(self, page: object) -> bool:
        """Whether the page may work the desk. One that touches an empty desk has it."""
        if self.driver_as_seen_by(page) not in ("you", "nobody"):
            return False
        self._seat(page, self.lever)
        return True

    def move_lever(self, page: object, percent: int) -> None:
        if self.claim(page):
            self._seat(page, percent)

    def hear(self, page: object) -> None:
        if self.driver_as_seen_by(page) == "you":
            self._seat(page, self.lever)

    def leave(self, page: object | None) -> None:
        if page is not None and page is self._driver:
            self._seat(None, FULL_BRAKE)

    def _check_vigilance(self) -> None:
        if time.monotonic() - self._heard_s > self._patience_s:
            self.leave(self._driver)

    def _seat(self, driver: object | None, lever: int | None) -> None:
        self._driver, self.lever, self._heard_s = driver, lever, time.monotonic()
        self._send(Controls(self._heard_s, lever))
