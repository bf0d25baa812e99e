from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_io.emulated.chips import EmulatedLs7366r, EmulatedMcp3008
from firmware_io.errors import DeviceError
from firmware_io.ls7366r import Ls7366r
from firmware_io.mcp3008 import Mcp3008


def tap(chip, sent):
    def transfer(data):
        sent.append(data.hex())
        return chip.transfer(data)

    return SimpleNamespace(transfer=transfer)


def test_the_counter_is_set_to_four_counts_a_pulse_in_four_bytes():
    sent = []
    Ls7366r(tap(EmulatedLs7366r(int), sent)).count()
    assert sent == ["8803", "4800", "9000", "5000", "20", "30", "6000000000"]


@given(st.lists(st.integers(-(2**31) + 1, 2**31 - 1)))
def test_the_count_runs_on_where_the_register_wraps(moves):
    position = 12345
    counter = Ls7366r(EmulatedLs7366r(lambda: position))
    for move in moves:
        position += move
        assert counter.count() == position - 12345


@pytest.mark.parametrize("stuck", [0x00, 0xFF])
def test_an_absent_counter_is_named(stuck):
    with pytest.raises(DeviceError, match="LS7366R's MDR0"):
        Ls7366r(SimpleNamespace(transfer=lambda data: bytes([stuck] * len(data))))


@pytest.mark.parametrize(
    ("mdr0", "mdr1", "reply"),
    [(3, 0, "00ffffff00"), (2, 0, "00ffffff80"), (1, 3, "00c0000000"), (3, 4, "0000000000")],
)
def test_the_emulated_counter_obeys_its_mode_registers(mdr0, mdr1, reply):
    position = 0
    chip = EmulatedLs7366r(lambda: position)
    chip.transfer(bytes([0x88, mdr0]))
    chip.transfer(bytes([0x90, mdr1]))
    position = -256
    assert chip.transfer(bytes.fromhex("6000000000")).hex() == reply


def test_the_emulated_counter_loads_a_preset_and_clears_its_status():
    chip = EmulatedLs7366r(int)
    chip.transfer(bytes.fromhex("9801020304"))
    chip.transfer(b"\xe0")
    assert chip.transfer(bytes.fromhex("6000000000")).hex() == "0001020304"
    assert chip.transfer(b"\x70\0")[1] != 0
    chip.transfer(b"\x30")
    assert chip.transfer(b"\x70\0")[1] == 0


@pytest.mark.parametrize("channel", range(8))
@pytest.mark.parametrize(("voltage", "code"), [(-0.1, 0), (0.5, 512), (0.7, 716), (1.2, 1023)])
def test_the_converter_reads_one_channel_in_ten_bits(channel, voltage, code):
    chip, sent = EmulatedMcp3008(), []
    chip.inputs = [0.123] * 8
    chip.inputs[channel] = voltage
    assert Mcp3008(tap(chip, sent)).read(channel) == code / 1024
    assert sent == [f"01{8 + channel:x}000"]


@pytest.mark.parametrize("zeros", range(8))
def test_the_converter_counts_its_clocks_from_the_start_bit(zeros):
    chip = EmulatedMcp3008()
    chip.inputs[5] = 0b1011001110 / 1024
    request = int(("0" * zeros + "1" + "1101").ljust(24, "0"), 2)
    reply = f"{int.from_bytes(chip.transfer(request.to_bytes(3))):024b}"
    assert reply[zeros + 6 : zeros + 17] == "0" + "1011001110"  # the null bit, then the code


@pytest.mark.parametrize(("channel", "code"), [(2, 512), (3, 0)])
def test_the_converter_reads_a_pair_of_channels_as_their_difference(channel, code):
    chip = EmulatedMcp3008()
    chip.inputs[2:4] = 0.75, 0.25
    assert int.from_bytes(chip.transfer(bytes([1, channel << 4, 0]))) % 2048 == code


def test_the_converter_has_eight_channels():
    with pytest.raises(ValueError, match="no channel 8"):
        Mcp3008(EmulatedMcp3008()).read(8)
