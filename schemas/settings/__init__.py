"""The model of `wearline.toml`."""

from typing import Literal

from pydantic import Field, field_validator

from schemas.languages import ENGLISH, known_language
from schemas.settings.alerts import AlertSettings, Team
from schemas.settings.base import Group
from schemas.settings.contactors import ContactorSettings
from schemas.settings.equipment import EquipmentSettings
from schemas.settings.failures import FailureSettings
from schemas.settings.geometry import GeometrySettings
from schemas.settings.operations import MonitoringSettings, RetentionSettings
from schemas.settings.pantographs import PantographSettings
from schemas.settings.plan import PlanSettings, WorkOrderSettings
from schemas.settings.profiles import ProfileSettings
from schemas.settings.reading import ReadingSettings, Source, known_zone
from schemas.settings.relays import RelaySettings
from schemas.settings.schedule import ScheduleSettings
from schemas.settings.wire import WireSettings


class Settings(Group):
    timezone: str = Field(default="UTC", description="Time zone of the railway, such as Europe/Kyiv")
    language: str = Field(
        default=ENGLISH,
        description="Of the report and the worklist: en or uk. For messages, set it under [teams.NAME] too",
    )
    simulated: bool = Field(default=False, description="Label every report and message as simulated data")
    settle_seconds: float = Field(
        default=0, ge=0, description="Leave a file for the next run if it changed this recently"
    )
    reading: ReadingSettings = Field(default_factory=ReadingSettings, description="How files are read")
    sources: list[Source] = Field(
        default=[],
        description="A vendor's layout; the first match applies. It also takes any key of [reading]",
    )
    wire: WireSettings = Field(default_factory=WireSettings, description="Contact wire")
    profiles: dict[str, ProfileSettings] = Field(default={}, description="Your own wire profiles and limits")
    geometry: GeometrySettings = Field(
        default_factory=GeometrySettings, description="Stagger, height and gradient of the wire"
    )
    relays: RelaySettings = Field(default_factory=RelaySettings, description="Relay spares")
    equipment: EquipmentSettings = Field(
        default_factory=EquipmentSettings, description="Substation equipment"
    )
    contactors: ContactorSettings = Field(default_factory=ContactorSettings, description="Contactors")
    pantographs: PantographSettings = Field(default_factory=PantographSettings, description="Pantographs")
    parts: dict[Literal["wire", "equipment", "contactors", "pantographs"], dict[str, list[str]]] = Field(
        default={},
        description="Your log's own terms, by kind of asset and part; the part `whole` is the asset itself",
    )
    failures: FailureSettings = Field(default_factory=FailureSettings, description="The failure history")
    plan: PlanSettings = Field(
        default_factory=PlanSettings, description="The work plan; with no costs there is none"
    )
    work_orders: WorkOrderSettings = Field(
        default_factory=WorkOrderSettings, description="The layout of exports/work-orders.csv"
    )
    alerts: AlertSettings = Field(default_factory=AlertSettings, description="Alerts and their delivery")
    teams: dict[str, Team] = Field(
        default={}, description="Who is told; `default` gets what no other team does"
    )
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings, description="The nightly schedule")
    monitoring: MonitoringSettings = Field(
        default_factory=MonitoringSettings, description="Watching the nights from outside"
    )
    retention: RetentionSettings = Field(
        default_factory=RetentionSettings, description="How long past runs are kept"
    )

    _known_language = field_validator("language")(known_language)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        return known_zone(name)
