"""The variables of SUBSET-027 4.2, over those that it takes from SUBSET-026 chapter 7."""

from evc.language.tables import variables as chapter_7
from evc.language.variable import Variable, bitset, by_name, choice, flag, number

NO_SPEED = 1023
NO_DISTANCE = 32767
DRIVER_ID_BYTES = 16

_FAMILIES = {"LE": 15, "MO": 22, "ST": 6, "TC": 37, "DR": 5, "LX": 1, "LS": 1}
# By their bits, from the lowest (4.2.4.21.2, 4.2.4.22.2, 4.2.4.23.2).
SYMBOLS = tuple(
    f"{family}{index:02}" for family, count in _FAMILIES.items() for index in range(1, count + 1)
)
SOUNDS = ("Sinfo", "S1", "S2")
SYSTEM_STATUS_MESSAGES = (
    "Balise read error",
    "Trackside malfunction",
    "Communication error",
    "Entering FS",
    "Entering OS",
    "Runaway movement",
    "SH refused",
    "SH request failed",
    "Trackside not compatible",
    "Train data changed",
    "Train is rejected",
    "Unauthorized passing of EOA / LOA",
    "No MA received at level transition",
    "SR distance exceeded",
    "SH stop order",
    "SR stop order",
    "Emergency stop",
    "RV distance exceeded",
    "No track description",
    "Route unsuitable - axle load category",
    "Route unsuitable - loading gauge",
    "Route unsuitable - traction system",
    "Radio network registration failed",
)
BIT_NAMES = {
    "DMI_SYMB_STATUS": SYMBOLS,
    "DMI_SOUND_STATUS": SOUNDS,
    "SYSTEM_STATUS_MESSAGE": SYSTEM_STATUS_MESSAGES,
}


def driver_id(raw: int) -> str:
    return raw.to_bytes(DRIVER_ID_BYTES).decode("latin-1").rstrip("\0")


def _speed(name: str, clause: str, title: str, top: str = "") -> Variable:
    special = {NO_SPEED: top} if top else {}
    return Variable(name, clause, 10, title, "km/h", "1", special, range(601, 1024 - bool(top)))


def _shown(name: str, clause: str, title: str) -> Variable:
    return bitset(name, clause, len(BIT_NAMES[name]), title, "|".join(BIT_NAMES[name]))


_COMMANDED, _ACTIVE = "not commanded | commanded", "not active | active"
_PERMITTED, _AFFECTS = "not permitted | permitted", "no interface | affects EB"

# fmt: off
VARIABLES = chapter_7.VARIABLES | by_name(
    number("NID_MESSAGE", "4.2.3.1", 8, "record type"),
    number("L_MESSAGE", "4.2.3.2", 11, "length of the record", "bytes"),
    number("YEAR", "4.2.3.3", 7, "year", top="unknown"),
    number("MONTH", "4.2.3.3", 4, "month", top="unknown"),
    Variable("DAY", "4.2.3.3", 5, "day", special={0: "unknown"}),
    number("HOUR", "4.2.3.4", 5, "hour", top="unknown"),
    number("MINUTES", "4.2.3.4", 6, "minutes", top="unknown"),
    number("SECONDS", "4.2.3.4", 6, "seconds", top="unknown"),
    Variable("TTS", "4.2.3.4", 5, "part of the second", "ms", "50", {31: "unknown"}),
    _speed("V_TRAIN", "4.2.3.6", "train speed", "standstill"),
    Variable("DRIVER_ID", "4.2.3.7", 8 * DRIVER_ID_BYTES, "driver", spell=driver_id),

    Variable("T_TRACTION_CUT_OFF", "4.2.4.2", 12, "time to cut off traction", "s", "0.01"),
    choice("M_BRAKE_POSITION", "4.2.4.2", 2, "brake position",
           "passenger train in P | freight train in G | freight train in P"),
    Variable("M_NOM_ROT_MASS", "4.2.4.2", 5, "rotating mass", "%", "1", {16: "unknown"},
             range(17, 32)),
    choice("M_REGENERATIVEBRAKE", "4.2.4.2", 2, "regenerative brake",
           _AFFECTS + "| affects SB | affects EB and SB"),
    choice("M_EDDYCURRENTBRAKE", "4.2.4.2", 2, "eddy current brake",
           _AFFECTS + "| affects SB | affects EB and SB"),
    choice("M_MAGNETICSHOEBRAKE", "4.2.4.2", 2, "magnetic shoe brake", _AFFECTS),
    choice("M_ELECTROPNEUMATICBRAKE", "4.2.4.2", 2, "Ep brake",
           "no interface | affects SB | affects EB and SB"),
    flag("Q_TRACTIONCUTOFFINTERFACE", "4.2.4.2", "traction cut-off command"),
    flag("Q_SERVICEBRAKEINTERFACE", "4.2.4.2", "service brake command"),
    flag("Q_SERVICEBRAKEFEEDBACK", "4.2.4.2", "service brake feedback"),
    flag("Q_BRAKE_CAPT_TYPE", "4.2.4.2", "kind of train", "lambda | gamma"),
    Variable("M_BRAKE_PERCENTAGE", "4.2.4.2", 8, "brake percentage", "%", spare=range(251, 256)),
    Variable("N_BRAKE_CONF", "4.2.4.2", 4, "configurations that follow", special={0: "16"}),
    bitset("M_BRAKE_LAMBDA_CONF", "4.2.4.2", 3, "active special brakes",
           "regenerative | eddy current | Ep"),
    bitset("M_BRAKE_GAMMA_CONF", "4.2.4.2", 4, "active special brakes",
           "regenerative | eddy current | magnetic shoe | Ep"),
    Variable("T_BRAKE_SERVICE", "4.2.4.2", 12, "service brake build-up", "s", "0.05"),
    Variable("T_BRAKE_EMERGENCY", "4.2.4.2", 12, "emergency brake build-up", "s", "0.05"),
    number("N_BRAKE_SECTIONS", "4.2.4.2", 3, "steps that follow"),
    _speed("V_BRAKE_EMERGENCY_COMP", "4.2.4.2", "from speed"),
    Variable("A_BRAKE_EMERGENCY_COMP", "4.2.4.2", 8, "emergency deceleration", "m/s2", "0.01"),
    Variable("M_KDRY_RST", "4.2.4.2", 5, "factor on dry rails", "", "0.05"),
    Variable("M_KWET_RST", "4.2.4.2", 5, "factor on wet rails", "", "0.05"),
    _speed("V_BRAKE_SERVICE_COMP", "4.2.4.2", "from speed"),
    Variable("A_BRAKE_SERVICE_COMP", "4.2.4.2", 8, "service deceleration", "m/s2", "0.01"),

    flag("M_BRAKE_COMMAND_STATE", "4.2.4.3", "brake", _COMMANDED),
    choice("M_DRIVERACTIONS", "4.2.4.11", 8, "action",
           "OS acknowledged | SH acknowledged | trip acknowledged | SR acknowledged"
           "| UN acknowledged | RV acknowledged | level 0 acknowledged | level 1 acknowledged"
           "| level 2 acknowledged | level 3 acknowledged | level NTC acknowledged"
           "| shunting selected | non leading selected | LS acknowledged | override selected"
           "| shunting to continue on desk closure | brake release acknowledged"
           "| exit of shunting selected | isolation selected | start selected"
           "| Train Data entry requested | Train Data validated | track ahead free confirmed"
           "| plain text acknowledged | fixed text acknowledged | supervision limits hidden"
           "| train integrity confirmed | supervision limits shown | SN acknowledged"
           "| language selected | geographical position shown | - | -"
           "| geographical position hidden | level 0 selected | level 1 selected"
           "| level 2 selected | level 3 selected | level NTC selected"
           "| tunnel stopping area shown | tunnel stopping area hidden | scrolled up"
           "| scrolled down"),
    number("NID_ERRORBG", "4.2.4.12", 14, "balise group", top="unknown"),
    choice("M_COLD_MVT", "4.2.4.15", 2, "cold movement", "none | detected | no information"),
    choice("M_SDMTYPE", "4.2.4.20", 2, "monitoring", "CSM | PIM | TSM | RSM"),
    choice("M_SDMSUPSTAT", "4.2.4.20", 3, "status",
           "normal | indication | overspeed | warning | intervention"),
    _speed("V_PERM", "4.2.4.20", "permitted", "none"),
    _speed("V_SBI", "4.2.4.20", "SBI", "none"),
    _speed("V_TARGET", "4.2.4.20", "target", "none"),
    number("D_TARGET", "4.2.4.20", 15, "target distance", "m", top="none"),
    _speed("V_RELEASE", "4.2.4.20", "release", "none"),
    _shown("DMI_SYMB_STATUS", "4.2.4.21", "shown"),
    _shown("DMI_SOUND_STATUS", "4.2.4.22", "playing"),
    _shown("SYSTEM_STATUS_MESSAGE", "4.2.4.23", "shown"),
    choice("Q_RBCENTRY", "4.2.4.24", 2, "RBC contact", "last known | short number | entered"),
    Variable("D_SR", "4.2.4.25", 17, "SR distance", "m", spare=range(100_001, 1 << 17)),
    _speed("V_SR", "4.2.4.25", "SR speed"),
    flag("M_SLEEPING", "4.2.4.30", "sleeping", "not requested | requested"),
    flag("M_PASSIVE_SHUNTING", "4.2.4.31", "passive shunting", _PERMITTED),
    flag("M_NON_LEADING", "4.2.4.32", "non leading", _PERMITTED),
    flag("M_RB_STATUS", "4.2.4.33", "brake", _ACTIVE),
    flag("M_MSB_STATUS", "4.2.4.34", "brake", "active | not active"),
    flag("M_ECB_STATUS", "4.2.4.35", "brake", _ACTIVE),
    flag("M_EP_STATUS", "4.2.4.36", "brake", _ACTIVE),
    flag("M_AB_STATUS", "4.2.4.37", "brake", _ACTIVE),
    flag("M_CAB_A_STATUS", "4.2.4.38", "cab A", _ACTIVE),
    flag("Q_CAB_B", "4.2.4.38", "second cab"),
    flag("M_CAB_B_STATUS", "4.2.4.38", "cab B", _ACTIVE),
    choice("M_DIRECTION_CONTROLLER", "4.2.4.39", 2, "position", "neutral | backward | forward"),
    flag("M_TRACTION_STATUS", "4.2.4.40", "traction", "off | on"),
    choice("M_TRAIN_DATA_ENTRY", "4.2.4.41", 2, "type", "fixed | flexible | switchable"),
    flag("M_NATIONAL_SYSTEM_ISOLATION", "4.2.4.42", "state", "isolated | not isolated"),
    flag("M_TCO_COMMAND_STATE", "4.2.4.43", "cut-off", _COMMANDED),
    _speed("V_LSSMA", "4.2.4.44", "LSSMA", "none"),
)
# fmt: on
