"""The radio as a port: the safe service primitives of SUBSET-037, in both directions."""

from typing import Protocol

from evc.onboard.ports import Radio


class RadioPort(Protocol):
    """Both calls are made in the cycle, and never block."""

    def receive(self) -> tuple[Radio, ...]: ...

    def send(self, primitives: tuple[Radio, ...]) -> None: ...


class NoCoverage:
    """Nothing is heard, and no request is answered."""

    def receive(self) -> tuple[Radio, ...]:
        return ()

    def send(self, primitives: tuple[Radio, ...]) -> None:
        return
