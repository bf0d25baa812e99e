"""The core allocates nothing once started: neither in a cycle nor when it builds its curves."""

from support.allocations import counting, needs_glibc

# Every argument is made beforehand, so that what is counted is the core's own doing.
PROBE = """
import ctypes, json
from evc.core.monitor import Monitor
from evc.core.odometry import Odometry
from evc.national_values import NationalValues
from support.bench import gamma

counter = ctypes.c_long.in_dll(ctypes.CDLL(None), "allocations")

def counted(work):
    before = counter.value
    work()
    return counter.value - before

odometry = Odometry()
monitor = Monitor(odometry)
targets = monitor.targets
targets.brakes.load(gamma(), NationalValues(q_nvsbfbperm=True))
targets.mrsp.add(50.0)
for n in range(40):
    targets.track.add_gradient(100.0 * n, n % 7 - 3)
    targets.mrsp.add(20.0 + n % 5, 3000.0 + 25 * n, 3010.0 + 25 * n)
targets.set_eoa(5000.0, 5800.0)
monitor.release.set(None, 0.0, 5.0, 0.0)
readings = [(n / 10, float(n), 130.0 if n < 4000 else 20.0, 0.1, n / 50, 2.0) for n in range(5000)]

def journey(rows):
    for time, distance, speed, acceleration, error, speed_error in rows:
        odometry.update(time, distance, speed, acceleration, error, speed_error)
        monitor.rebuild()
        monitor.step(500.0 if time < 200 else 460.0)

journey(readings[:10])  # start-up, in which the interpreter prepares these calls
counts, seen = [], set()
rows = []
nothing = min(counted(lambda: journey(rows)) for _ in range(3))  # the first fills free lists
for start in range(10, 5000, 10):
    rows = readings[start : start + 10]
    counts.append(counted(lambda: journey(rows)) - nothing)
    seen.add(monitor.report()[0])
control = counted(lambda: (journey([]), targets.mrsp.elements())) - nothing
print(json.dumps({"most": max(counts), "control": control, "monitoring": sorted(seen)}))
"""


@needs_glibc
def test_a_journey_through_every_kind_of_monitoring_calls_no_allocator(tmp_path):
    result = counting(PROBE, tmp_path, PYTHONMALLOC="malloc")  # Python's objects count too
    assert result["monitoring"] == [0, 1, 2, 3]
    assert result["control"] > 0
    assert result["most"] == 0
