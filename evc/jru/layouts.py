"""The record types of SUBSET-027 Table 1. Type n is described in 4.2.4.n."""

import enum
from typing import NamedTuple

from evc.jru.variables import VARIABLES
from evc.language.layout import Field, Layout, Node, Rows, any_number, layout, when
from evc.language.tables.track_packets import TEXT, TRACTION
from evc.train import EBCL_COUNT


class Content(enum.Enum):
    """What follows a record's variables, up to its length."""

    NOTHING = enum.auto()
    TELEGRAM = enum.auto()
    LOOP_MESSAGE = enum.auto()
    RADIO_MESSAGE = enum.auto()
    OTHER = enum.auto()


class RecordType(NamedTuple):
    name: str
    layout: Layout
    content: Content


def _type(name: str, *parts: str | Node, then: Content = Content.NOTHING) -> RecordType:
    return RecordType(name, layout(*parts), then)


def _configurations(*body: str | Node) -> Rows:
    return Rows("configurations", layout(*body), counter="N_BRAKE_CONF", wraps=True)


def _steps(key: str, *body: str) -> Rows:
    return Rows(key, layout(*body), counter="N_BRAKE_SECTIONS")


# fmt: off
HEADER = layout(  # 4.2.2.2
    "NID_MESSAGE L_MESSAGE YEAR MONTH DAY HOUR MINUTES SECONDS TTS",
    "Q_SCALE NID_LRBG D_LRBG Q_DIRLRBG Q_DLRBG L_DOUBTOVER L_DOUBTUNDER",
    "V_TRAIN DRIVER_ID NID_ENGINE M_VERSION M_LEVEL M_MODE")
HEADER_VARIABLES = tuple(VARIABLES[node.name] for node in HEADER if isinstance(node, Field))
HEADER_BITS = sum(variable.bits for variable in HEADER_VARIABLES)

KDRY_KEYS = tuple(f"M_KDRY_RST_{m_nvebcl}" for m_nvebcl in range(EBCL_COUNT))

RECORD_TYPES = {
    1: _type("General message"),
    2: _type(
        "Train Data",
        "V_MAXTRAIN NC_CDTRAIN NC_TRAIN L_TRAIN T_TRACTION_CUT_OFF M_BRAKE_POSITION M_NOM_ROT_MASS",
        "M_REGENERATIVEBRAKE M_EDDYCURRENTBRAKE M_MAGNETICSHOEBRAKE M_ELECTROPNEUMATICBRAKE",
        "Q_TRACTIONCUTOFFINTERFACE Q_SERVICEBRAKEINTERFACE Q_SERVICEBRAKEFEEDBACK",
        "Q_BRAKE_CAPT_TYPE",
        when("Q_BRAKE_CAPT_TYPE", 0,
             "M_BRAKE_PERCENTAGE", _configurations("M_BRAKE_LAMBDA_CONF T_BRAKE_SERVICE")),
        when("Q_BRAKE_CAPT_TYPE", 1, _configurations(
            "M_BRAKE_GAMMA_CONF T_BRAKE_EMERGENCY",
            _steps("emergency", "V_BRAKE_EMERGENCY_COMP A_BRAKE_EMERGENCY_COMP",
                   *(f"M_KDRY_RST:{key}" for key in KDRY_KEYS), "M_KWET_RST"),
            "T_BRAKE_SERVICE",
            _steps("service", "V_BRAKE_SERVICE_COMP A_BRAKE_SERVICE_COMP"))),
        "M_LOADINGGAUGE N_AXLE M_AXLELOADCAT",
        any_number("tractions", *TRACTION), any_number("ntcs", "NID_NTC"), "M_AIRTIGHT"),
    3: _type("Emergency brake command", "M_BRAKE_COMMAND_STATE"),
    4: _type("Service brake command", "M_BRAKE_COMMAND_STATE"),
    5: _type("Message to RIU", "NID_C NID_RIU", then=Content.RADIO_MESSAGE),
    6: _type("Telegram from balise", then=Content.TELEGRAM),
    7: _type("Message from Euroloop", then=Content.LOOP_MESSAGE),
    8: _type("Message from RIU", "NID_C NID_RIU", then=Content.RADIO_MESSAGE),
    9: _type("Message from RBC", "NID_C NID_RBC", then=Content.RADIO_MESSAGE),
    10: _type("Message to RBC", "NID_C NID_RBC", then=Content.RADIO_MESSAGE),
    11: _type("Driver's action", "M_DRIVERACTIONS"),
    12: _type("Balise group error", "NID_C NID_ERRORBG M_ERROR"),
    13: _type("Radio error", "NID_C NID_RBC M_ERROR"),
    14: _type("STM information", then=Content.OTHER),
    15: _type("Cold movement detector", "M_COLD_MVT"),
    16: _type("Fixed text shown", "Q_TEXT"),
    17: _type("Fixed text removed", "Q_TEXT"),
    18: _type("Plain text shown", TEXT),
    19: _type("Plain text removed", TEXT),
    20: _type("Speed and distance monitoring",
              "M_SDMTYPE M_SDMSUPSTAT V_PERM V_SBI V_TARGET D_TARGET V_RELEASE"),
    21: _type("DMI symbols", "DMI_SYMB_STATUS"),
    22: _type("DMI sounds", "DMI_SOUND_STATUS"),
    23: _type("DMI system status messages", "SYSTEM_STATUS_MESSAGE"),
    24: _type("Additional data", "M_ADHESION NID_MN Q_RBCENTRY",
              when("Q_RBCENTRY", 2, "NID_C NID_RBC NID_RADIO"), "NID_OPERATIONAL"),
    25: _type("SR speed and distance entered", "D_SR V_SR"),
    26: _type("NTC selected", "NID_NTC"),
    27: _type("Safety critical fault in SL, NL or PS"),
    28: _type("Virtual balise cover set", "NID_VBCMK NID_C T_VBC"),
    29: _type("Virtual balise cover removed", "NID_C NID_VBCMK"),
    30: _type("Sleeping input", "M_SLEEPING"),
    31: _type("Passive shunting input", "M_PASSIVE_SHUNTING"),
    32: _type("Non leading input", "M_NON_LEADING"),
    33: _type("Regenerative brake status", "M_RB_STATUS"),
    34: _type("Magnetic shoe brake status", "M_MSB_STATUS"),
    35: _type("Eddy current brake status", "M_ECB_STATUS"),
    36: _type("Ep brake status", "M_EP_STATUS"),
    37: _type("Additional brake status", "M_AB_STATUS"),
    38: _type("Cab status", "M_CAB_A_STATUS Q_CAB_B", when("Q_CAB_B", 1, "M_CAB_B_STATUS")),
    39: _type("Direction controller", "M_DIRECTION_CONTROLLER"),
    40: _type("Traction status", "M_TRACTION_STATUS"),
    41: _type("Type of Train Data entry", "M_TRAIN_DATA_ENTRY"),
    42: _type("National system isolation", "NID_NTC M_NATIONAL_SYSTEM_ISOLATION"),
    43: _type("Traction cut-off command", "M_TCO_COMMAND_STATE"),
    44: _type("LSSMA", "V_LSSMA"),
    255: _type("Proprietary data", then=Content.OTHER),
}
# fmt: on
