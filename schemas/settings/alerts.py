"""Settings for alerts and teams."""

import re
from typing import Any, Self

from pydantic import Field, SecretStr, field_validator

from schemas.languages import ENGLISH, known_language
from schemas.settings.base import Group

ENV_PREFIX = "env:"
ENV_FORM = rf"{ENV_PREFIX}[A-Za-z_][A-Za-z0-9_]*"
CHANNEL_FORM = re.compile(rf"{ENV_FORM}|[A-Za-z0-9]{{1,32}}://.*")
MOST_DAYS = 36_500


class SilenceSettings(Group):
    """Days without a new row after which a feed counts as silent."""

    wear: int = Field(default=270, ge=0, le=MOST_DAYS, description="Days without a wear reading; 0: never")
    events: int = Field(default=365, ge=0, le=MOST_DAYS, description="Days without a logged event; 0: never")
    condition: int = Field(
        default=550, ge=0, le=MOST_DAYS, description="Days without a condition measurement; 0: never"
    )
    loads: int = Field(default=14, ge=0, le=MOST_DAYS, description="Days without a load reading; 0: never")
    contactors: int = Field(
        default=550, ge=0, le=MOST_DAYS, description="Days without a contactor test; 0: never"
    )


class AlertSettings(Group):
    clear_margin: float = Field(
        default=0.2, ge=0, description="Share by which a figure must clear its threshold to resolve an alert"
    )
    remind_after_days: int = Field(
        default=3,
        ge=0,
        le=MOST_DAYS,
        description="Days between reminders of a critical alert that nobody has acknowledged; 0: never",
    )
    eased_after_days: int = Field(
        default=90,
        ge=1,
        le=MOST_DAYS,
        description="Days that an alert must stay a level lower before a return counts as a new worsening",
    )
    send_timeout_s: float = Field(
        default=15, gt=0, le=600, description="Longest wait for a channel to take a message"
    )
    retries: int = Field(
        default=3,
        ge=0,
        le=6,
        description="How often the same night tries a message again after a passing fault",
    )
    retry_wait_s: float = Field(
        default=1,
        ge=0,
        le=600,
        description="Wait before the first retry; each further wait is three times as long",
    )
    silent_after_days: SilenceSettings = Field(
        default_factory=SilenceSettings, description="How long each feed may be silent before an alert"
    )


class ChannelUrl(SecretStr):
    """Shown as stars, and emptied by pickling: settings go to workers and caches, and secrets must not."""

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), ("",)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


class Team(Group):
    notify: list[ChannelUrl] = Field(
        default=[], description="Apprise URLs; `env:NAME` takes one from that environment variable"
    )
    language: str = Field(
        default=ENGLISH, description="Of the team's messages: en or uk, whatever the language at the top"
    )

    _known_language = field_validator("language")(known_language)

    @field_validator("notify", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @field_validator("notify")
    @classmethod
    def _urls_or_variables(cls, urls: list[ChannelUrl]) -> list[ChannelUrl]:
        for number, url in enumerate(urls, 1):
            if not CHANNEL_FORM.fullmatch(url.get_secret_value().strip()):
                raise ValueError(
                    f"entry {number} is neither an Apprise URL, such as mailto://..., nor env:NAME"
                )
        return urls
