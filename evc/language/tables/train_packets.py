"""The packets from train to track (7.4.3), system version 2.0."""

from evc.language.layout import Node, Opaque, PacketType, any_number, by_nid, layout, when
from evc.language.tables.track_packets import TRACTION


def packet(nid: int, clause: str, name: str, *body: str | Node) -> PacketType:
    """A packet with the header of 7.3.3.2.2."""
    return PacketType(nid, clause, name, layout("NID_PACKET L_PACKET", *body))


# fmt: off
POSITION = layout(
    "D_LRBG Q_DIRLRBG Q_DLRBG L_DOUBTOVER L_DOUBTUNDER",
    "Q_LENGTH", when("Q_LENGTH", (1, 2), "L_TRAININT"),
    "V_TRAIN Q_DIRTRAIN M_MODE M_LEVEL", when("M_LEVEL", 1, "NID_NTC"))

TRAIN_PACKETS = by_nid(
    packet(0, "7.4.3.1", "Position report", "Q_SCALE NID_LRBG", *POSITION),
    packet(1, "7.4.3.2", "Position report on two groups",
           "Q_SCALE NID_LRBG NID_PRVLRBG", *POSITION),
    packet(3, "7.4.3.3", "On-board telephone numbers", any_number("numbers", "NID_RADIO")),
    packet(4, "7.4.3.4", "Error report", "M_ERROR"),
    packet(5, "7.4.3.4.1", "Train running number", "NID_OPERATIONAL"),
    packet(9, "7.4.3.4.2", "Level 2/3 transition", "NID_LTRBG"),
    packet(11, "7.4.3.5", "Validated train data",
           "NC_CDTRAIN NC_TRAIN L_TRAIN V_MAXTRAIN M_LOADINGGAUGE M_AXLELOADCAT M_AIRTIGHT N_AXLE",
           any_number("tractions", *TRACTION), any_number("ntcs", "NID_NTC")),
    packet(44, "7.4.3.6", "Data for outside applications", "NID_XUSER", Opaque()),
)
# fmt: on
