"""The model of a design file: a block diagram that users write in TOML."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.settings.base import Group

Hours = Annotated[float, Field(ge=1, le=1e12)]
Factor = Annotated[float, Field(ge=0.01, le=100)]


class Part(Group):
    label: str | None = Field(default=None, description="Its name in English messages")
    label_uk: str | None = Field(default=None, description="Its name in Ukrainian messages")
    aliases: list[str] = Field(default=[], description="What else the log's component column may call it")


class WeibullLaw(Group):
    shape: float = Field(ge=0.1, le=25, description="Above 1, the element wears out")
    scale_h: Hours = Field(description="Time by which 63 % have failed")


class DMLaw(Group):
    mu_h: Hours = Field(description="Median life")
    nu: float = Field(ge=0.01, le=10, description="Coefficient of variation of the wear process")


class ElementSpec(Part):
    rate_per_million_h: float | None = Field(
        default=None, ge=1e-6, le=1e6, description="Constant failure rate"
    )
    catalogue: str | None = Field(default=None, description="Take the constant rate from the catalogue")
    weibull: WeibullLaw | None = Field(default=None, description="A Weibull life")
    dm: DMLaw | None = Field(default=None, description="A DM life")
    apply_factors: bool = Field(
        default=True, description="False if its life was measured in your own service"
    )
    shared: bool = Field(default=False, description="One element serves every copy of the blocks that use it")

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if (
            sum(law is not None for law in (self.rate_per_million_h, self.catalogue, self.weibull, self.dm))
            != 1
        ):
            raise ValueError("give exactly one of rate_per_million_h, catalogue, weibull and dm")
        return self


class BlockSpec(Part):
    series: list[str] = Field(default=[], description="Parts that must all work")
    parallel: list[str] = Field(default=[], description="Parts of which one must work")
    at_least: int | None = Field(default=None, ge=1, description="How many of the parts in `of` must work")
    of: list[str] = Field(default=[], description="The parts that `at_least` counts")
    copies: int = Field(default=1, ge=1, le=100, description="Separate copies of each listed part")

    @property
    def parts(self) -> list[str]:
        return self.series or self.parallel or self.of

    @property
    def needed(self) -> int:
        return self.at_least or (len(self.series) * self.copies) or 1

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        n_forms = sum(map(bool, (self.series, self.parallel, self.of)))
        if n_forms != 1 or bool(self.of) != bool(self.at_least):
            raise ValueError(
                "give exactly one of series = [...], parallel = [...] and at_least with of = [...]"
            )
        if self.needed > (n_parts := len(self.parts) * self.copies):
            raise ValueError(f"at_least is {self.needed}, but the block has only {n_parts} parts")
        if twice := [name for name in self.parts if self.parts.count(name) > 1]:
            raise ValueError(
                f"'{twice[0]}' is listed twice, and one name is one part; for two, write copies = 2"
            )
        return self


class DesignSpec(Group):
    aliases: list[str] = Field(default=[], description="What else the register's design column may call it")
    dynamics_factor: Factor = Field(description="kd: how much the vehicle's motion speeds up failure")
    climate_factor: Factor = Field(description="kt: how much the climate speeds up failure")
    top: str = Field(default="pantograph", description="The block that is the whole pantograph")
    elements: dict[str, ElementSpec] = Field(description="The elements, by name")
    blocks: dict[str, BlockSpec] = Field(description="The blocks, by name")
