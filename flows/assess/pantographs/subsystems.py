"""The life from new of each part of a design: its MTBF, and its reliability curve."""

from collections.abc import Iterator

import numpy as np

from flows.assess.pantographs.design import Design

YEAR_H = 8760
# The curves run until the whole pantograph's chance of surviving has fallen to this.
CURVE_END, CURVE_POINTS = 0.05, 41


def part_rows(design: Design) -> Iterator[dict[str, object]]:
    for part in design.subsystems:
        new = np.zeros((len(part.system.elements), 1))
        yield {
            "design": design.name,
            "part": part.name,
            "level": part.level,
            "mtbf_h": part.system.mean_life_h(new).item(),
            "life_90_h": part.system.life_h(new, 0.9).item(),
            "p_8760_h": 1 - part.system.failure(new, YEAR_H).item(),
        }


def curve_rows(design: Design) -> Iterator[dict[str, object]]:
    new = np.zeros((len(design.names), CURVE_POINTS))
    end_h = np.nan_to_num(design.system.life_h(new[:, :1], CURVE_END).item(), nan=100 * YEAR_H)
    hours = np.linspace(0, end_h, CURVE_POINTS)
    for part in design.subsystems:
        if part.level in ("whole", "subsystem"):
            failures = part.system.failure(new[: len(part.system.elements)], hours)
            for use_h, failure in zip(hours, failures, strict=True):
                yield {"design": design.name, "part": part.name, "use_h": use_h, "survival": 1 - failure}
