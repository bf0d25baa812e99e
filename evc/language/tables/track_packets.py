"""The packets from track to train (7.4.2), system version 2.0."""

from evc.language.layout import (
    Medium,
    Node,
    Opaque,
    PacketType,
    Rows,
    any_number,
    by_nid,
    layout,
    one_or_more,
    when,
)

ANY, BALISE, LOOP, RBC, RIU = Medium.ANY, Medium.BALISE, Medium.LOOP, Medium.RBC, Medium.RIU


def packet(nid: int, clause: str, name: str, senders: Medium, *body: str | Node) -> PacketType:
    """A packet with the header of 7.3.3.2.1."""
    return PacketType(nid, clause, name, layout("NID_PACKET Q_DIR L_PACKET", *body), senders)


def profile(key: str, *row: str | Node) -> tuple[Node, ...]:
    """Either the place where initial states resume, or rows."""
    return layout(
        "Q_SCALE Q_TRACKINIT",
        when("Q_TRACKINIT", 1, "D_TRACKINIT"),
        when("Q_TRACKINIT", 0, one_or_more(key, *row)),
    )


# fmt: off
GROUP = layout("Q_NEWCOUNTRY", when("Q_NEWCOUNTRY", 1, "NID_C"), "NID_BG")
LEVEL = layout("M_LEVELTR", when("M_LEVELTR", 1, "NID_NTC"))
TRACTION = layout("M_VOLTAGE", when("M_VOLTAGE", range(1, 16), "NID_CTRACTION"))
TEXT = Rows("text", layout("X_TEXT"), counter="L_TEXT")

SECTION_TIMER = layout(
    "Q_SECTIONTIMER", when("Q_SECTIONTIMER", 1, "T_SECTIONTIMER D_SECTIONTIMERSTOPLOC"))

AUTHORITY = layout(
    "V_LOA T_LOA",
    any_number("sections", "L_SECTION", *SECTION_TIMER),
    "L_ENDSECTION", *SECTION_TIMER,
    "Q_ENDTIMER", when("Q_ENDTIMER", 1, "T_ENDTIMER D_ENDTIMERSTARTLOC"),
    "Q_DANGERPOINT", when("Q_DANGERPOINT", 1, "D_DP V_RELEASEDP"),
    "Q_OVERLAP", when("Q_OVERLAP", 1, "D_STARTOL T_OL D_OL V_RELEASEOL"))

CORRECTION_FACTORS = layout(
    "Q_NVKINT",
    when("Q_NVKINT", 1,
         one_or_more("kv_sets",
                     "Q_NVKVINTSET", when("Q_NVKVINTSET", 1, "A_NVP12 A_NVP23"),
                     one_or_more("steps", "V_NVKVINT M_NVKVINT",
                                 when("Q_NVKVINTSET", 1, "M_NVKVINT:M_NVKVINT_B"))),
         one_or_more("kr_steps", "L_NVKRINT M_NVKRINT"),
         "M_NVKTINT"))

SUITABILITY = profile(
    "suitabilities", "D_SUITABILITY Q_SUITABILITY",
    when("Q_SUITABILITY", 0, "M_LINEGAUGE"),
    when("Q_SUITABILITY", 1, "M_AXLELOADCAT"),
    when("Q_SUITABILITY", 2, *TRACTION))

TEXT_CONDITIONS = layout(
    "Q_SCALE Q_TEXTCLASS Q_TEXTDISPLAY",
    "D_TEXTDISPLAY M_MODETEXTDISPLAY M_LEVELTEXTDISPLAY", when("M_LEVELTEXTDISPLAY", 1, "NID_NTC"),
    "L_TEXTDISPLAY T_TEXTDISPLAY",
    "M_MODETEXTDISPLAY:M_MODETEXTDISPLAY_END M_LEVELTEXTDISPLAY:M_LEVELTEXTDISPLAY_END",
    when("M_LEVELTEXTDISPLAY_END", 1, "NID_NTC:NID_NTC_END"),
    "Q_TEXTCONFIRM")

TEXT_REPORT = when(
    "Q_TEXTCONFIRM", (1, 2, 3),
    "Q_CONFTEXTDISPLAY Q_TEXTREPORT", when("Q_TEXTREPORT", 1, "NID_TEXTMESSAGE NID_C NID_RBC"))

TRACK_PACKETS = by_nid(
    PacketType(0, "7.4.2.0", "Virtual balise cover marker", layout("NID_PACKET NID_VBCMK"), BALISE),
    packet(2, "7.4.2.1", "System version order", BALISE, "M_VERSION"),
    packet(3, "7.4.2.1.1", "National values", BALISE | RBC,
           "Q_SCALE D_VALIDNV", one_or_more("countries", "NID_C"),
           "V_NVSHUNT V_NVSTFF V_NVONSIGHT V_NVLIMSUPERV V_NVUNFIT V_NVREL D_NVROLL",
           "Q_NVSBTSMPERM Q_NVEMRRLS Q_NVGUIPERM Q_NVSBFBPERM Q_NVINHSMICPERM",
           "V_NVALLOWOVTRP V_NVSUPOVTRP D_NVOVTRP T_NVOVTRP D_NVPOTRP",
           "M_NVCONTACT T_NVCONTACT M_NVDERUN D_NVSTFF Q_NVDRIVER_ADHES",
           "A_NVMAXREDADH1 A_NVMAXREDADH2 A_NVMAXREDADH3 Q_NVLOCACC M_NVAVADH M_NVEBCL",
           *CORRECTION_FACTORS),
    packet(5, "7.4.2.2", "Linking", ANY,
           "Q_SCALE",
           one_or_more("links", "D_LINK", *GROUP, "Q_LINKORIENTATION Q_LINKREACTION Q_LOCACC")),
    packet(6, "7.4.2.2.1", "Virtual balise cover order", BALISE,
           "Q_VBCO NID_VBCMK NID_C", when("Q_VBCO", 1, "T_VBC")),
    packet(12, "7.4.2.3", "Level 1 movement authority", BALISE | LOOP | RIU,
           "Q_SCALE V_MAIN", *AUTHORITY),
    packet(13, "7.4.2.3.1", "SR distance from a loop", LOOP,
           "Q_SCALE", *GROUP, one_or_more("references", *GROUP, "D_SR")),
    packet(15, "7.4.2.4", "Level 2/3 movement authority", RBC, "Q_SCALE", *AUTHORITY),
    packet(16, "7.4.2.5", "Repositioning", BALISE, "Q_SCALE L_SECTION"),
    packet(21, "7.4.2.6", "Gradient profile", ANY,
           "Q_SCALE", one_or_more("gradients", "D_GRADIENT Q_GDIR G_A")),
    packet(27, "7.4.2.7", "Static speed profile", ANY,
           "Q_SCALE",
           one_or_more("speeds", "D_STATIC V_STATIC Q_FRONT",
                       any_number("categories", "Q_DIFF",
                                  when("Q_DIFF", 0, "NC_CDDIFF"),
                                  when("Q_DIFF", (1, 2), "NC_DIFF"),
                                  "V_DIFF"))),
    packet(39, "7.4.2.8", "Change of traction system", ANY, "Q_SCALE D_TRACTION", *TRACTION),
    packet(40, "7.4.2.8.1", "Change of current limit", ANY, "Q_SCALE D_CURRENT M_CURRENT"),
    packet(41, "7.4.2.9", "Level transition order", ANY,
           "Q_SCALE D_LEVELTR", one_or_more("levels", *LEVEL, "L_ACKLEVELTR")),
    packet(42, "7.4.2.10", "Session management", BALISE | RBC,
           "Q_RBC NID_C NID_RBC NID_RADIO Q_SLEEPSESSION"),
    packet(44, "7.4.2.11", "Data for outside applications", ANY,
           "NID_XUSER", when("NID_XUSER", 102, "NID_NTC"), Opaque()),
    packet(45, "7.4.2.11.1", "Radio network registration", BALISE | RBC | RIU, "NID_MN"),
    packet(46, "7.4.2.11.2", "Conditional level transition order", BALISE,
           one_or_more("levels", *LEVEL)),
    packet(49, "7.4.2.12", "Balises of the SH area", ANY, any_number("groups", *GROUP)),
    packet(51, "7.4.2.13", "Axle load speed profile", ANY,
           *profile("segments", "D_AXLELOAD L_AXLELOAD Q_FRONT",
                    any_number("categories", "M_AXLELOADCAT V_AXLELOAD"))),
    packet(52, "7.4.2.13.1", "Permitted braking distance", ANY,
           *profile("segments", "D_PBD Q_GDIR G_PBDSR Q_PBDSR D_PBDSR L_PBDSR")),
    packet(57, "7.4.2.14", "MA request parameters", RBC, "T_MAR T_TIMEOUTRQST T_CYCRQST"),
    packet(58, "7.4.2.15", "Position report parameters", RBC,
           "Q_SCALE T_CYCLOC D_CYCLOC M_LOC", any_number("locations", "D_LOC Q_LGTLOC")),
    packet(63, "7.4.2.16", "Balises of the SR authority", RBC, any_number("groups", *GROUP)),
    packet(64, "7.4.2.16.1", "Inhibition of revocable TSRs from balises", RBC),
    packet(65, "7.4.2.17", "Temporary speed restriction", ANY,
           "Q_SCALE NID_TSR D_TSR L_TSR Q_FRONT V_TSR"),
    packet(66, "7.4.2.18", "TSR revocation", ANY, "NID_TSR"),
    packet(67, "7.4.2.19", "Big metal masses", BALISE,
           "Q_SCALE", one_or_more("conditions", "D_TRACKCOND L_TRACKCOND")),
    packet(68, "7.4.2.20", "Track condition", ANY,
           *profile("conditions", "D_TRACKCOND L_TRACKCOND M_TRACKCOND")),
    packet(69, "7.4.2.20.1", "Station platforms", ANY,
           *profile("platforms", "D_TRACKCOND L_TRACKCOND M_PLATFORM Q_PLATFORM")),
    packet(70, "7.4.2.21", "Route suitability", ANY, *SUITABILITY),
    packet(71, "7.4.2.22", "Adhesion factor", ANY, "Q_SCALE D_ADHESION L_ADHESION M_ADHESION"),
    packet(72, "7.4.2.23", "Plain text", BALISE | RBC, *TEXT_CONDITIONS, TEXT_REPORT, TEXT),
    packet(76, "7.4.2.24", "Fixed text", BALISE | RBC, *TEXT_CONDITIONS, TEXT_REPORT, "Q_TEXT"),
    packet(79, "7.4.2.25", "Geographical position", BALISE | RBC,
           "Q_SCALE", one_or_more("references", *GROUP, "D_POSOFF Q_MPOSITION M_POSITION")),
    packet(80, "7.4.2.26", "Mode profile", ANY,
           "Q_SCALE",
           one_or_more("modes", "D_MAMODE M_MAMODE V_MAMODE L_MAMODE L_ACKMAMODE Q_MAMODE")),
    packet(88, "7.4.2.26.1", "Level crossing", ANY,
           "Q_SCALE NID_LX D_LX L_LX Q_LXSTATUS",
           when("Q_LXSTATUS", 1, "V_LX Q_STOPLX", when("Q_STOPLX", 1, "L_STOPLX"))),
    packet(90, "7.4.2.26.2", "Track ahead free up to the level 2/3 transition", BALISE, *GROUP),
    packet(131, "7.4.2.27", "RBC transition order", BALISE | RBC,
           "Q_SCALE D_RBCTR NID_C NID_RBC NID_RADIO Q_SLEEPSESSION"),
    packet(132, "7.4.2.28", "Danger for shunting", BALISE, "Q_ASPECT"),
    packet(133, "7.4.2.29", "Radio infill area", BALISE,
           "Q_SCALE Q_RIU NID_C NID_RIU NID_RADIO D_INFILL NID_C:NID_C_BG NID_BG"),
    packet(134, "7.4.2.30", "End of loop marker", BALISE,
           "Q_SCALE NID_LOOP D_LOOP L_LOOP Q_LOOPDIR Q_SSCODE"),
    packet(135, "7.4.2.31", "Stop shunting on desk opening", BALISE),
    packet(136, "7.4.2.32", "Infill location reference", BALISE | LOOP | RIU, *GROUP),
    packet(137, "7.4.2.33", "Stop if in SR", BALISE, "Q_SRSTOP"),
    packet(138, "7.4.2.34", "Reversing area", ANY, "Q_SCALE D_STARTREVERSE L_REVERSEAREA"),
    packet(139, "7.4.2.35", "Reversing supervision", ANY, "Q_SCALE D_REVERSE V_REVERSE"),
    packet(140, "7.4.2.36", "Train running number from the RBC", RBC, "NID_OPERATIONAL"),
    packet(141, "7.4.2.37", "Default gradient for TSRs", BALISE, "Q_GDIR G_TSR"),
    packet(143, "7.4.2.37.1", "Session with a neighbouring RIU", RIU,
           "Q_RIU NID_C NID_RIU NID_RADIO"),
    packet(145, "7.4.2.37.2", "Inhibition of the message consistency reaction", BALISE),
    packet(180, "7.4.2.37.3", "LSSMA display order", ANY, "Q_LSSMA", when("Q_LSSMA", 1, "T_LSSMA")),
    packet(181, "7.4.2.37.4", "Generic LS function marker", BALISE),
    packet(254, "7.4.2.38", "Default information", BALISE | LOOP | RIU),
)
# fmt: on

UNKNOWN_PACKET = packet(-1, "7.3.3.4", "Unknown packet", ANY, Opaque())
END_PACKET = PacketType(255, "7.4.4.1", "End of information", layout("NID_PACKET"), BALISE | LOOP)
