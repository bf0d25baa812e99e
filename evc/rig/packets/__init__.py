"""The line as packets (7.4.2), measured from a reference location in the nominal direction.

Where the scale cannot hold a location exactly, it is rounded to the safe side.
"""

from evc.language import Record
from evc.rig.line import Line
from evc.rig.packets import stretches
from evc.rig.packets.authority import level_1_authority, linking, radio_authority
from evc.rig.packets.profiles import gradient_profile, speed_profile
from evc.rig.packets.ruler import Span, UnsendableError

__all__ = [
    "Span",
    "UnsendableError",
    "level_1_authority",
    "linking",
    "radio_authority",
    "track_description",
]


def track_description(line: Line, span: Span, passed_m: float, *, by_radio: bool) -> list[Record]:
    """All that goes with an authority. The train may already have reached `passed_m`."""
    identities = stretches.RBC_IDENTITIES if by_radio else stretches.BALISE_IDENTITIES
    return [
        speed_profile(line, span),
        gradient_profile(line, span),
        *stretches.temporary_restrictions(line, span, identities),
        *stretches.axle_load_profile(line, span),
        *stretches.level_crossings(line, span, identities, passed_m),
        *stretches.adhesion(line, span),
        *stretches.mode_profile(line, span),
    ]
