from evc.core.odometry import Odometry
from evc.core.release import ReleaseSpeed
from evc.core.targets import Targets

# The estimated speed; the estimated, min safe and max safe front; V_MRSP; the permitted, SBI and
# target speeds; the target distance; the release speed. In km/h, and metres on the odometer's axis.
_Figures = tuple[
    float,
    float,
    float,
    float,
    float | None,
    float | None,
    float | None,
    float | None,
    float | None,
    float | None,
]

class Monitor:
    def __init__(self, odometry: Odometry, nodes: int = ...) -> None:
        """`nodes` is the room for the arcs of all curves together."""
    @property
    def odometry(self) -> Odometry: ...
    @property
    def targets(self) -> Targets: ...
    @property
    def release(self) -> ReleaseSpeed: ...
    def rebuild(self) -> None:
        """Builds the MRSP, targets and curves from what has been loaded, and starts monitoring."""
    def stop(self) -> None:
        """Stops monitoring and revokes its commands."""
    def step(self, brake_pipe_kpa: float) -> bool:
        """Supervises the odometry's latest reading. The pressure is NaN if it is not measured.

        True when `braking`, `eoa_displayed` or `feedback_started` has changed.
        """
    @property
    def braking(self) -> bool: ...
    @property
    def emergency_brake(self) -> bool: ...
    @property
    def eoa_displayed(self) -> bool:
        """The EOA or the SvL is the most restrictive displayed target."""
    @property
    def feedback_started(self) -> bool: ...
    def lx_limits(self, v_lx: float) -> tuple[float, float, float]:
        """At that speed: d_P of the EOA, d_P of the SvL, and d_SBI2 less d_SBI1."""
    def report(self) -> tuple[int, int, bool, bool, bool, _Figures]:
        """M_SDMTYPE (4 when stopped), M_SDMSUPSTAT, the EB, SB and TCO commands, the figures."""
