"""8.4.1.4 and its exceptions."""

import pytest
from click.testing import CliRunner

from evc.cli import main
from evc.conformance.lab import packets as p
from evc.language import Record, repeated_packet
from support.bench import telegram

FAST, SLOW = p.ssp((0, 160)), p.ssp((0, 80))
INFILL = p.packet(136, Q_NEWCOUNTRY=0, NID_BG=9)


def cover(marker, country):
    return p.packet(6, Q_VBCO=0, NID_VBCMK=marker, NID_C=country)


@pytest.mark.parametrize(
    "packets",
    [
        [FAST, SLOW.replace(Q_DIR=p.REVERSE)],
        [p.tsr(0, 10, 40, 1), p.tsr(0, 10, 60, 2)],
        [p.tsr(0, 10, 40, 255), p.tsr(0, 10, 60, 255)],
        [p.packet(66, NID_TSR=1), p.packet(66, NID_TSR=2)],
        [p.level_crossing(1, 100), p.level_crossing(2, 200)],
        [cover(1, 5), cover(1, 6)],
        [p.packet(nid) for nid in (44, 145, 254)] * 2,
        [Record(NID_PACKET=0, NID_VBCMK=1), Record(NID_PACKET=0, NID_VBCMK=2)],
        [FAST, INFILL, SLOW],
    ],
)
def test_allowed(packets):
    assert repeated_packet(packets) is None


@pytest.mark.parametrize(
    ("packets", "named"),
    [
        ([FAST, FAST], "packet 27 is"),
        ([FAST, SLOW.replace(Q_DIR=p.BOTH)], "packet 27 is"),
        ([p.tsr(0, 10, 40, 7), p.tsr(0, 10, 60, 7)], "packet 65, NID_TSR 7, is"),
        ([p.level_crossing(1, 100), p.level_crossing(1, 200)], "packet 88, NID_LX 1, is"),
        ([INFILL, INFILL], "packet 136 is"),
    ],
)
def test_forbidden(packets, named):
    assert repeated_packet(packets).startswith(named)


def test_the_commands_note_it_and_go_on():
    bits = telegram(1, 0, 0, [FAST, SLOW]).hex().upper()
    decoded = CliRunner().invoke(main, ["telegram", "decode", bits, "--json"])
    encoded = CliRunner().invoke(main, ["telegram", "encode"], input=decoded.stdout)
    assert (encoded.exit_code, encoded.stdout) == (0, bits + "\n")
    assert all("packet 27 is there twice" in each.stderr for each in (decoded, encoded))
