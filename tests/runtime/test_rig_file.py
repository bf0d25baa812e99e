import pytest

from evc.errors import InputError
from evc.files import shipped
from evc.runtime.rig_file import load_rig


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pin = 13", "pin = 17", "lamps.indication: GPIO 17 is used by commands.emergency_brake"),
        ("pin = 17", "pin = 8", "GPIO 8 is used by SPI"),
        ("pin = 17", "pin = 28", "commands.emergency_brake.pin"),
        ("period_ms = 20", "period_ms = 101", "cycle.period_ms"),
        ("pulses_per_turn", "pulses_per_trun", "did you mean `pulses_per_turn`"),
        ("cylinder_channel = 1", "cylinder_channel = 0", "both use channel 0"),
        ("reverse =", "# reverse =", "both `forward` and `reverse`"),
    ],
)
def test_a_wrong_rig_is_refused_with_its_place(tmp_path, old, new, message):
    path = tmp_path / "rig.toml"
    path.write_text(shipped("rigs", "emulated").read_text().replace(old, new))
    with pytest.raises(InputError, match=f"rig.toml: .*{message}"):
        load_rig(path)
