"""The headers and radio messages of chapter 8, system version 2.0."""

from evc.language.layout import MessageType, Node, Opaque, by_nid, layout

BALISE_HEADER = layout(  # 8.4.2.1
    "Q_UPDOWN M_VERSION Q_MEDIA N_PIG N_TOTAL M_DUP M_MCOUNT NID_C NID_BG Q_LINK"
)
LOOP_HEADER = layout("Q_UPDOWN M_VERSION Q_MEDIA NID_C NID_LOOP")  # 8.4.3.1

Packets = tuple[int, ...]


def to_train(
    nid: int,
    clause: str,
    name: str,
    *variables: str | Node,
    required: Packets = (),
    optional: Packets = (),
    from_riu: Packets | None = None,
) -> MessageType:
    """A message in the format of 8.4.4.6."""
    header = layout("NID_MESSAGE L_MESSAGE T_TRAIN M_ACK NID_LRBG", *variables)
    choices = tuple((packet,) for packet in required)
    return MessageType(nid, clause, name, header, choices, optional, from_riu)


def to_track(
    nid: int,
    clause: str,
    name: str,
    *variables: str,
    required: tuple[Packets, ...] = ((0, 1),),
    optional: Packets = (),
) -> MessageType:
    """A message in the format of 8.4.4.7, with a position report unless told otherwise."""
    header = layout("NID_MESSAGE L_MESSAGE T_TRAIN NID_ENGINE", *variables)
    return MessageType(nid, clause, name, header, required, optional)


REFERENCE = "T_TRAIN:T_TRAIN_REF"  # the time stamp of the message that is answered

# fmt: off
COMMON = (3, 5, 39, 40, 41, 42, 44, 45, 51, 52, 57, 58, 64, 65, 66, 68, 69, 70, 71, 72, 76, 79, 88,
          131, 138, 139, 140, 180)  # 8.4.4.4.1.1

MESSAGES = by_nid(
    to_track(129, "8.6.1", "Validated train data", required=((0, 1), (11,))),
    to_track(130, "8.6.2", "Request for shunting"),
    to_track(132, "8.6.3", "MA request", "Q_MARQSTREASON", optional=(9,)),
    to_track(136, "8.6.4", "Train position report", optional=(4, 5, 44)),
    to_track(137, "8.6.5", "Request to shorten MA is granted", REFERENCE),
    to_track(138, "8.6.6", "Request to shorten MA is rejected", REFERENCE),
    to_track(146, "8.6.7", "Acknowledgement", REFERENCE, required=()),
    to_track(147, "8.6.8", "Acknowledgement of emergency stop", "NID_EM Q_EMERGENCYSTOP"),
    to_track(149, "8.6.9", "Track ahead free granted"),
    to_track(150, "8.6.10", "End of mission"),
    to_track(153, "8.6.11", "Radio infill request", "NID_C NID_BG Q_INFILL"),
    to_track(154, "8.6.12", "No compatible version", required=()),
    to_track(155, "8.6.13", "Initiation of a session", required=()),
    to_track(156, "8.6.14", "Termination of a session", required=()),
    to_track(157, "8.6.15", "SoM position report", "Q_STATUS", optional=(4, 5, 44)),
    to_track(158, "8.6.16", "Text acknowledged by the driver", "NID_TEXTMESSAGE"),
    to_track(159, "8.6.17", "Session established", required=(), optional=(3,)),

    to_train(2, "8.7.1", "SR authorisation", "Q_SCALE D_SR", optional=(63,)),
    to_train(3, "8.7.2", "Movement authority", required=(15,), optional=(21, 27, 49, 80, *COMMON)),
    to_train(6, "8.7.3", "Recognition of exit from trip"),
    to_train(8, "8.7.4", "Acknowledgement of train data", REFERENCE),
    to_train(9, "8.7.5", "Request to shorten MA", required=(15,), optional=(49, 80)),
    to_train(15, "8.7.6", "Conditional emergency stop",
             "NID_EM Q_SCALE D_REF Q_DIR D_EMERGENCYSTOP"),
    to_train(16, "8.7.7", "Unconditional emergency stop", "NID_EM"),
    to_train(18, "8.7.8", "Revocation of emergency stop", "NID_EM"),
    to_train(24, "8.7.9", "General message",
             optional=(21, 27, *COMMON), from_riu=(44, 45, 143, 180, 254)),
    to_train(27, "8.7.10", "SH refused", REFERENCE),
    to_train(28, "8.7.11", "SH authorised", REFERENCE, optional=(3, 44, 49)),
    to_train(32, "8.7.12", "RBC/RIU system version", "M_VERSION"),
    to_train(33, "8.7.13", "MA with shifted location reference", "Q_SCALE D_REF",
             required=(15,), optional=(21, 27, 49, 80, *COMMON)),
    to_train(34, "8.7.14", "Track ahead free request",
             "Q_SCALE D_REF Q_DIR D_TAFDISPLAY L_TAFDISPLAY"),
    to_train(37, "8.7.15", "Infill MA", required=(136, 12),
             optional=(5, 21, 27, 39, 40, 41, 44, 49, 51, 52, 65, 66, 68, 69, 70, 71, 80, 88,
                       138, 139)),
    to_train(38, "8.7.16", "Initiation of a session"),
    to_train(39, "8.7.17", "Acknowledgement of the session's termination"),
    to_train(40, "8.7.18", "Train rejected"),
    to_train(41, "8.7.19", "Train accepted"),
    to_train(43, "8.7.21", "SoM position report confirmed"),
    to_train(45, "8.7.22", "Assignment of coordinate system", "Q_ORIENTATION"),
)
# fmt: on

UNKNOWN_MESSAGE = to_train(-1, "8.4.4.1.1", "Unknown message", Opaque())
