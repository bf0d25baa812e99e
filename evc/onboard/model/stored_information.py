"""The stored information, and what deletes it (4.10, A.3.4, A.3.6)."""

import math
from collections.abc import Collection
from dataclasses import dataclass, fields
from functools import cache

from msgspec.structs import replace

from evc.national_values import NationalValues
from evc.onboard.model.journal import Rbc
from evc.onboard.model.location import NOWHERE, Location, Relocation, located, relocated
from evc.onboard.model.ports import Mode
from evc.onboard.model.profiles import Area, Profile, areas_until
from evc.onboard.model.values import (
    Authority,
    BrakingDistance,
    Cover,
    InfillArea,
    KilometrePost,
    LevelCrossing,
    LevelOrder,
    Link,
    Loop,
    ModeArea,
    NationalSubset,
    OperatedLevel,
    Override,
    PendingNationalValues,
    RbcOrder,
    ReportParameters,
    RequestParameters,
    Reversing,
    SpentLink,
    SrDistance,
    Stretch,
    TextMessage,
    Tsr,
    Unsuitability,
)

_EMPTY = Profile()


@cache
def modes(names: str) -> frozenset[Mode]:
    """A row of one of the standard's tables."""
    return frozenset(map(Mode, names.split()))


@dataclass(slots=True)
class Store:
    """Every value is immutable, so a change is seen by comparing. A default means "none"."""

    national: NationalValues = NationalValues()  # noqa: RUF009
    national_countries: tuple[tuple[NationalSubset, frozenset[int]], ...] = ()  # 3.18.2.5
    pending_national: PendingNationalValues | None = None
    linking: tuple[Link, ...] = ()
    spent_links: tuple[SpentLink, ...] = ()  # since the LRBG
    repositioned: Link | None = None  # found, and its window still open (3.16.2.7.2)
    authority: Authority | None = None
    track_description_deleted: bool = False  # since the last authority (3.8.2.7.3)
    gradients: Profile = _EMPTY
    ssp: Profile = _EMPTY
    asp: tuple[Area, ...] = ()
    v_main: Profile = _EMPTY  # in steps, where infill gives it ahead (3.11.6.2)
    tsrs: tuple[Tsr, ...] = ()  # in the order of their identities
    tsrs_from_balises_inhibited: bool = False
    default_gradient: float = 0
    slippery_areas: tuple[Area, ...] = ()
    slippery_by_driver: bool = False
    braking_distances: tuple[BrakingDistance, ...] = ()
    unsuitabilities: tuple[Unsuitability, ...] = ()
    track_conditions: tuple[Stretch, ...] = ()
    driving_conditions: tuple[Stretch, ...] = ()  # horn, non stopping and tunnel stopping areas
    metal_masses: tuple[Area, ...] = ()
    texts: tuple[TextMessage, ...] = ()
    kilometre_posts: tuple[KilometrePost, ...] = ()  # announced
    kilometre_reference: KilometrePost | None = None  # applicable
    covers: tuple[Cover, ...] = ()
    reversing_area: Area | None = None
    reversing_reference: Location | None = None  # the area's end, as it was received
    reversing: Reversing | None = None
    track_ahead_free: Area | None = None
    stop_shunting: bool = False  # on desk opening
    level_crossings: tuple[LevelCrossing, ...] = ()
    mode_profile: tuple[ModeArea, ...] = ()
    level_order: LevelOrder | None = None
    supported_levels: tuple[OperatedLevel, ...] = ()
    sh_groups: frozenset[int] | None = None
    sh_speed: float | None = None
    sr_groups: frozenset[int] | None = None
    sr_speed: float | None = None
    sr_distance: SrDistance | None = None
    override: Override | None = None
    former_eoa: Location = NOWHERE
    emergency_stops: frozenset[int] = frozenset()
    request_parameters: RequestParameters = RequestParameters()  # noqa: RUF009
    report_parameters: ReportParameters = ReportParameters()  # noqa: RUF009
    ls_marker: bool = False
    lssma_from: float = math.inf  # the time at which its display is toggled on
    rbc: Rbc | None = None
    rbc_version: int | None = None
    rbc_order: RbcOrder | None = None
    radio_network: int | None = None  # NID_MN. None: the default one
    loop: Loop | None = None
    infill_areas: tuple[InfillArea, ...] = ()
    train_data_valid: bool = False
    driver_id: str | None = None
    driver_id_valid: bool = False
    running_number: str | None = None
    running_number_valid: bool = False
    confirmed_rear: Location | None = None  # the min safe rear end when integrity was confirmed

    def delete(self, *names: str) -> None:
        for name in names:
            setattr(self, name, getattr(_INITIAL, name))

    def enter(self, mode: Mode) -> None:
        self.delete(*(name for name, deleting in _DELETED_ON_ENTERING.items() if mode in deleting))

    def close_desk(self) -> None:
        """A.3.4.1.2 k"""
        self.enter(Mode.SB)
        self.delete("pending_national", "level_order")

    def delete_permission_to_start(self) -> None:
        """What the RBC gave in SB or PT, for a mode that will not be entered now."""
        self.delete(*(n for n, row in _DELETED_ON_ENTERING.items() if row is _WITHOUT_AUTHORITY))
        self.delete("sh_groups", "sr_groups", "sr_distance")

    def change_orientation(self) -> None:
        """3.11.5.10. What outlives the closing of a desk is mirrored, or else deleted."""
        sh_groups = self.sh_groups  # the shunting area is the same from either cab (5.12.4)
        self.delete_permission_to_start()
        self.sh_groups = sh_groups
        self.delete("tsrs", "slippery_areas", "confirmed_rear", "track_conditions", "metal_masses")
        self.delete("texts", "reversing_area", "reversing_reference", "reversing")
        self.delete("kilometre_posts", "track_ahead_free")  # 3.6.6.4.3
        self.delete("infill_areas")
        if (loop := self.loop) and loop.nominal is not None:
            self.loop = replace(loop, nominal=not loop.nominal)
        if post := self.kilometre_reference:
            self.kilometre_reference = replace(post, counts_up=not post.counts_up)
        self.report_parameters = replace(self.report_parameters, locations=())
        if self.level_order and not self.level_order.immediate:
            self.level_order = None
        if pending := self.pending_national:
            self.pending_national = replace(pending, rearwards=not pending.rearwards)
        self.relocate(lambda location: located(-location, location.reference))
        self.delete("former_eoa")

    def relocate(self, relocation: Relocation) -> None:
        for field in fields(self):
            setattr(self, field.name, relocated(getattr(self, field.name), relocation))

    def delete_beyond(self, location: Location, keep: Collection[str] = ()) -> None:
        """A.3.4.1.3. `keep` names what the message that shortens the authority has just brought."""
        pending, reversing = self.pending_national, filter(None, [self.reversing_area])
        order = self.rbc_order
        shortened = {
            "pending_national": pending if pending and pending.location <= location else None,
            "sh_groups": None,
            "linking": tuple(link for link in self.linking if link.location <= location),
            "gradients": self.gradients.until(location),
            "ssp": self.ssp.until(location),
            "asp": areas_until(self.asp, location),
            "braking_distances": areas_until(self.braking_distances, location),
            "unsuitabilities": tuple(u for u in self.unsuitabilities if u.location <= location),
            "rbc_order": order if order and order.border <= location else None,
            "infill_areas": tuple(a for a in self.infill_areas if a.start <= location),
            "v_main": Profile(tuple(s for s in self.v_main.steps if s.start <= location)),
            "track_conditions": areas_until(self.track_conditions, location),
            "driving_conditions": areas_until(self.driving_conditions, location),
            "metal_masses": areas_until(self.metal_masses, location),
            "reversing_area": next(iter(areas_until(reversing, location)), None),
            "texts": tuple(
                text
                for text in self.texts
                if text.shown_at is not None
                or text.start.location is None
                or text.start.location <= location
            ),
            "mode_profile": tuple(area for area in self.mode_profile if area.start <= location),
        }
        for name, value in shortened.items():
            if name not in keep:
                setattr(self, name, value)

    def delete_behind(self, location: Location) -> None:
        self.ssp, self.gradients = self.ssp.since(location), self.gradients.since(location)
        for name in _DELETED_BEHIND:
            if stretches := getattr(self, name):
                setattr(self, name, tuple([each for each in stretches if each.end > location]))


_INITIAL = Store()
_DELETED_BEHIND = (
    "asp",
    "tsrs",
    "braking_distances",
    "metal_masses",
    "slippery_areas",
    "level_crossings",
)
_WITHOUT_AUTHORITY = modes("NP SB PS SH SR SL NL UN TR SN RV")
_WITHOUT_TRACK = modes("NP SB PS SH SL NL SN RV")
_BUT_SR_AND_PT = modes("NP SB PS SH FS LS OS SL NL UN TR SN RV")
_WITHOUT_REVERSING = modes("NP SB PS SH SR SL NL UN TR SN")

# 4.10.1.3. Data that is to be revalidated loses its "valid".
_DELETED_ON_ENTERING = {
    "pending_national": modes("NP"),
    "linking": _WITHOUT_AUTHORITY,
    "spent_links": _WITHOUT_AUTHORITY,
    "repositioned": _WITHOUT_AUTHORITY,
    "track_description_deleted": _WITHOUT_AUTHORITY,
    "authority": _WITHOUT_AUTHORITY,
    "gradients": _WITHOUT_AUTHORITY,
    "ssp": _WITHOUT_AUTHORITY,
    "asp": _WITHOUT_AUTHORITY,
    "v_main": _WITHOUT_AUTHORITY,
    "mode_profile": _WITHOUT_AUTHORITY,
    "level_crossings": _WITHOUT_AUTHORITY,
    "braking_distances": _WITHOUT_AUTHORITY,
    "unsuitabilities": _WITHOUT_AUTHORITY,
    "rbc_order": _WITHOUT_AUTHORITY,
    "infill_areas": _WITHOUT_AUTHORITY | {Mode.OS},
    "level_order": modes("NP SB SH SR SL NL UN SN RV"),
    "stop_shunting": modes("NP SB SL"),
    "sh_groups": modes("NP SB SR SL NL UN TR SN RV"),
    "sh_speed": modes("NP SB SL NL TR"),
    "request_parameters": modes("NP"),
    "report_parameters": modes("NP"),
    "sr_groups": _BUT_SR_AND_PT,
    "sr_speed": _BUT_SR_AND_PT,
    "sr_distance": _BUT_SR_AND_PT,
    "former_eoa": _BUT_SR_AND_PT,  # 5.8.3.1.3 b
    "override": modes("NP SB PS SH FS LS OS SL NL TR"),  # 5.8.4.1 i
    "tsrs": _WITHOUT_TRACK,
    "tsrs_from_balises_inhibited": modes("NP SB PS SH SR SL NL UN SN RV"),
    "default_gradient": _WITHOUT_TRACK,
    "slippery_areas": modes("NP SB PS SH SL NL SN"),
    "slippery_by_driver": modes("NP SB PS SH SL NL"),
    "texts": modes("NP SB PS SH SL SN"),
    "kilometre_posts": modes("NP PS SH SL SN RV"),
    "kilometre_reference": modes("NP PS SH SL SN RV"),
    "track_conditions": modes("NP SB PS SH SR SL UN SN RV"),
    "driving_conditions": modes("NP SB PS SH SR SL NL UN TR PT SN RV"),
    "metal_masses": modes("NP SB PS SH SR SL RV"),
    "emergency_stops": modes("NP SB PS SH SR SL NL UN SN RV"),
    "train_data_valid": modes("NP SB SH"),
    "confirmed_rear": modes("NP SB SH"),
    "driver_id": modes("NP SL"),
    "driver_id_valid": modes("NP SB SL"),
    "running_number": modes("NP SL"),
    "running_number_valid": modes("NP SB SL"),
    "rbc": modes("UN SN"),
    "rbc_version": modes("NP"),
    "reversing_area": _WITHOUT_REVERSING,
    "reversing_reference": _WITHOUT_REVERSING,
    "reversing": _WITHOUT_REVERSING,
    "track_ahead_free": modes("NP SB PS SH FS LS SL NL UN TR SN RV"),
    "lssma_from": modes("NP SB PS SH FS SR OS SL NL UN TR SN RV"),
}
