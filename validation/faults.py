"""What goes wrong with measuring runs. Each fault changes a track's list of runs, oldest first, in place."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from validation.textured import Reading, Track
from validation.textures import STEP_M, smooth_noise

Fault = Callable[[Track, list[Reading]], None]
RunFault = Callable[[Track, Reading], None]


def in_runs(fault: RunFault, *turns: int) -> Fault:
    """In the runs at these places in the list, or else in all."""

    def apply(track: Track, runs: list[Reading]) -> None:
        for turn in turns or range(len(runs)):
            fault(track, runs[turn])

    return apply


def _part(track: Track, run: Reading, share: float) -> NDArray:
    length_m = track.end_m - track.start_m
    low_m = track.start_m + track.random.uniform(0, 1 - share) * length_m
    return (run.true_m >= low_m) & (run.true_m <= low_m + share * length_m)


def offset(low_m: float, high_m: float) -> RunFault:
    def apply(track: Track, run: Reading) -> None:
        run.stated_m += track.random.choice([-1, 1]) * track.random.uniform(low_m, high_m)

    return apply


def stretch(low: float, high: float) -> RunFault:
    def apply(track: Track, run: Reading) -> None:
        run.stated_m += (
            track.random.choice([-1, 1]) * track.random.uniform(low, high) * (run.true_m - track.start_m)
        )

    return apply


def jumps(track: Track, run: Reading) -> None:
    for size_m in (120, -70):
        run.stated_m += size_m * (run.true_m > track.random.uniform(track.start_m, track.end_m))


def reset_at_km_posts(_: Track, run: Reading) -> None:
    run.stated_m += 0.008 * (run.true_m % 2000)


def either_way(track: Track, run: Reading) -> None:
    """The gauge lags the odometer by some metres."""
    run.falling = bool(track.random.random() < 0.5)
    run.stated_m += -6 if run.falling else 6


def two_passes(track: Track, runs: list[Reading]) -> None:
    for turn in (-1, -4):
        back = track.run(track.run_years[turn])
        back.falling, back.hour, back.stated_m = True, 4, back.stated_m + 25
        runs.append(back)


def rechainage(track: Track, runs: list[Reading]) -> None:
    """The register has the new chainage, and the older runs the old."""
    at_m = track.random.uniform(track.start_m, track.end_m)
    for run in runs[: max(len(runs) - 3, 2)]:
        run.stated_m -= 80 * (run.true_m > at_m)


def frost(share: float, shown: float = 0.1) -> RunFault:
    """Only `shown` of the depth of wear shows."""

    def apply(track: Track, run: Reading) -> None:
        rows, new_mm = _part(track, run, share), track.profile.new_height_mm
        run.height_mm[rows] = (
            new_mm - shown * (new_mm - run.height_mm[rows]) + track.random.normal(0, 0.02, rows.sum())
        )

    return apply


def wet(track: Track, run: Reading) -> None:
    for share in (0.1, 0.02, 0.003):
        rows = _part(track, run, share)
        run.height_mm[rows] -= abs(track.random.normal(0.3, 0.4, rows.sum()))


def drops(track: Track, run: Reading) -> None:
    """One reading in six is far too low, over a fifth of the track."""
    rows = _part(track, run, 0.2) & (track.random.random(len(run.true_m)) < 1 / 6)
    run.height_mm[rows] -= track.random.uniform(0.5, 2, rows.sum())


def wrong_track(share: float) -> RunFault:
    def apply(track: Track, run: Reading) -> None:
        other = Track(
            track.line, track.profile.name, track.plan, track.texture, [track.random.integers(1 << 30)]
        )
        rows = _part(track, run, share)
        run.height_mm[rows] = np.resize(other.run(run.years).height_mm, rows.sum())

    return apply


def gauge(bias_mm: float) -> RunFault:
    def apply(_: Track, run: Reading) -> None:
        run.height_mm += bias_mm

    return apply


def gauge_step(first_is_right: bool, turn: int | None = None) -> Fault:
    """Of 0.15 to 0.4 mm either way, before the run `turn`, or else anywhere in the history."""

    def apply(track: Track, runs: list[Reading]) -> None:
        at = turn or track.random.integers(1, len(runs))
        bias_mm = track.random.choice([-1, 1]) * track.random.uniform(0.15, 0.4)
        for run in runs[at:] if first_is_right else runs[:at]:
            run.height_mm += bias_mm

    return apply


def coating(share: float, bias_mm: float, blotches_mm: float = 0) -> RunFault:
    """Ice or dirt shifts the readings over part of the track, evenly or in blotches some 10 m long."""

    def apply(track: Track, run: Reading) -> None:
        rows = _part(track, run, share)
        steps = ((run.true_m[rows] - track.start_m) / STEP_M).astype(int)
        run.height_mm[rows] += bias_mm + blotches_mm * smooth_noise(steps.max() + 1, 10, track.random)[steps]

    return apply


def crossovers(track: Track, runs: list[Reading]) -> None:
    """Around each section's worst place its wire is on channel 2, and a younger one on channel 1."""
    worst_m = np.array(
        [section.start_m + STEP_M * section.wear_mm2(0).argmax() for section in track.sections]
    )
    for turn, run in enumerate(runs):
        rows = np.flatnonzero(abs(run.true_m[:, None] - worst_m).min(1) < 8)
        runs[turn] = both = run.take(np.r_[np.arange(len(run.true_m)), rows])
        both.wire[len(run.true_m) :] = 2
        both.height_mm[rows] = track.profile.new_height_mm - 0.4 + track.random.normal(0, 0.02, len(rows))


def dropper_clips(track: Track, run: Reading) -> None:
    run.height_mm[run.true_m % 7.3 < 0.4] -= 0.8


def by_hand(track: Track, runs: list[Reading]) -> None:
    """Ten places a section, the same each time."""
    places_m = np.concatenate([np.linspace(each.start_m, each.end_m, 21)[1::2] for each in track.sections])
    for turn, run in enumerate(runs):
        fine = track.run(run.years, STEP_M)
        runs[turn] = fine.take(np.searchsorted(fine.true_m, places_m))
        runs[turn].stated_m = places_m


def together(*faults: Fault) -> Fault:
    def apply(track: Track, runs: list[Reading]) -> None:
        for fault in faults:
            fault(track, runs)

    return apply
