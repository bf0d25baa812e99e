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


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{ pin = 17 }", "{ pin = 4 }", "emergency_brake: GPIO 4 pulls up while the Pi boots"),
        ("{ pin = 27 }", "{ pin = 27, active_low = true }", "GPIO 27 pulls down"),
        ("device = 1", "device = 0", "pressure.device: the odometer has that chip select"),
        ("device = 1", "device = 2", "SPI bus 0 has no device 2"),
        ("bus = 0", "bus = 1", "GPIO 17 is used by SPI"),
        ("pin = 26", "pin = 21", "inputs.acknowledge: GPIO 21 is used by lamps.buzzer"),
        ('"hardware"', '"real"', "commands.backend: .*use one of emulated, hardware"),
        ('[commands]\nbackend = "hardware"', "[commands]", "commands: `backend` is missing"),
        ("/dev/ttyAMA0", "tty\\u0000", "link.port"),
    ],
)
def test_wrong_hardware_is_refused_with_its_place(tmp_path, old, new, message):
    path = tmp_path / "rig.toml"
    path.write_text(shipped("rigs", "pi").read_text().replace(old, new))
    with pytest.raises(InputError, match=f"rig.toml: .*{message}"):
        load_rig(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_rig_reads_the_same_as_windows_saves_it(tmp_path, encoding):
    text = "# Prüfstand\n" + shipped("rigs", "pi").read_text().replace("hardware", "Hardware")
    (tmp_path / "rig.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_rig(tmp_path / "rig.toml") == load_rig(shipped("rigs", "pi"))


def test_the_shipped_rigs_are_as_real_as_they_say():
    assert load_rig(shipped("rigs", "emulated")).real_ports() == []
    assert load_rig(shipped("rigs", "lamps")).real_ports() == ["commands", "lamps", "inputs"]
    assert len(load_rig(shipped("rigs", "pi")).real_ports()) == 6
