"""A quiet cycle of a whole run takes no memory from the system, keeps none, and collects none.

Its inputs and outputs are Python objects, which take the places that the last cycle's gave up.
"""

from support.allocations import counting, needs_glibc

PROBE = """
import ctypes, gc, json, sys
from array import array
from evc.bench.cycle import long_line
from evc.files import shipped
from evc.rig.run import Run
from evc.runtime.clock import VirtualClock
from evc.runtime.rig_file import load_rig
from evc.train import load_train

counter = ctypes.c_long.in_dll(ctypes.CDLL(None), "allocations")
SECONDS, MEASURED = 160, 5000
rig, train = load_rig(shipped("rigs", "emulated")), load_train(shipped("trains", "passenger"))
run = Run(long_line(SECONDS), train, rig, VirtualClock(), 20)
history = run.wiring.gpio.history
calls, blocks, busy, collected = (array("q", bytes(8 * SECONDS * 50)) for _ in range(4))
number, context, shown = 0, None, set()
gc.callbacks.append(lambda *_: collected.__setitem__(number, 1))

def watch(cycle):
    global number, context
    calls[number], blocks[number] = counter.value, sys.getallocatedblocks()
    busy[number] = cycle.outputs.context is not context  # the logic has run
    number, context = number + 1, cycle.outputs.context
    shown.add(cycle.outputs.monitoring)
    history.clear()  # of the emulated pins, which is meant to grow for some minutes

run.play([watch], SECONDS)
quiet = [n for n in range(number - MEASURED, number) if not any(busy[n - 2 : n + 2])]
print(json.dumps({
    "quiet": len(quiet),
    "calls": sum(calls[n] - calls[n - 1] for n in quiet),
    "kept": sum(blocks[n] - blocks[n - 1] for n in quiet),
    "collections": sum(collected[n] for n in quiet),
    "control": calls[number - 1] - calls[0],
    "shown": sorted(filter(None, shown)),
}))
"""


@needs_glibc
def test_quiet_cycles_call_no_allocator_and_the_heap_does_not_grow(tmp_path):
    result = counting(PROBE, tmp_path, PYTHONMALLOC="pymalloc")
    assert result["quiet"] > 4500
    assert "TSM" in result["shown"]
    assert result["control"] > 0
    assert result["calls"] == result["collections"] == 0
    assert result["kept"] < result["quiet"] / 100  # one object kept by each would be 100 times that
