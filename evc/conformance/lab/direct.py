"""The bare on-board on a virtual clock, with an odometer that is right but does not know it."""

from msgspec.structs import replace

from evc.api import Direction, Inputs, Odometer, OnBoard, Outputs, TrainInterface
from evc.conformance.lab.world import World
from evc.train import Train

PERIOD_MS = 50
_DISTANCE_ERROR = 0.02
_SPEED_ERROR_KMH = 1.2


class Direct:
    def __init__(self, train: Train, world: World, period_ms: float = PERIOD_MS) -> None:
        self._on_board, self._world, self._period_ms = OnBoard(train), world, period_ms
        self._interface = TrainInterface(direction=Direction.FORWARD)
        self._cycles = 0

    def cycle(self) -> tuple[Inputs, Outputs]:
        world = self._world
        self._cycles += 1
        balises = world.advance(self._cycles * self._period_ms / 1000)
        if world.brake_pipe_kpa != self._interface.brake_pipe_kpa:
            self._interface = replace(self._interface, brake_pipe_kpa=world.brake_pipe_kpa)
        odometer = Odometer(
            world.travel,
            world.speed * 3.6,
            world.acceleration,
            world.travel * _DISTANCE_ERROR,
            _SPEED_ERROR_KMH,
        )
        actions, radio = world.take_actions(), world.take_radio()
        inputs = Inputs(world.time, odometer, self._interface, balises, actions, radio=radio)
        return inputs, self._on_board.step(inputs)

    def close(self) -> None:
        return
