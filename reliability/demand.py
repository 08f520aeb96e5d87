"""The rate and burstiness of demand for spares, learned from the times of past demands."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from reliability.spares import Floats, p_no_shortage

Integers = NDArray[np.int64]

# Burstiness is measured on windows that fit into the log at least this often.
LEAST_WINDOWS = 4
# A window stands for the resupply time if their lengths differ by no more than this share.
WINDOW_TOLERANCE = 0.05
# The fleet's burstiness weighs as much as this many of a pool's own entries.
FLEET_WEIGHT = 4
# Demand has risen if steady demand would put so much in the last share of the log less often than this.
RECENT_SHARE, RISE_SIGNIFICANCE = 0.25, 0.001
# With no prior rate, the Jeffreys prior adds half a failure.
JEFFREYS_FAILURES = 0.5
# A prior rate below this lower confidence limit of the log's own rate is raised to it.
PRIOR_CONFLICT = 0.05


class Log(NamedTuple):
    """Demands, an entry each in the first three arrays; the last two have an entry per pool."""

    pool: Integers
    # From the start of the pool's log, and less than its span.
    time_h: Floats
    quantity: Integers
    # 0 for a pool with no log.
    span_h: Floats
    # The step in which the pool's times are recorded: a day, where they are dates.
    resolution_h: Floats

    def per_pool(self, values: NDArray) -> Floats:
        """The sum over each pool's entries."""
        return np.bincount(self.pool, values, len(self.span_h)).astype(float)

    def without(self, dropped: NDArray[np.bool_]) -> "Log":
        """As if these pools had no log."""
        kept = ~dropped[self.pool]
        entries = self.pool[kept], self.time_h[kept], self.quantity[kept]
        return Log(*entries, np.where(dropped, 0, self.span_h), self.resolution_h)


class Windows(NamedTuple):
    """A window slid round each pool's log held `level` demands for `share` of the way."""

    pool: Integers
    level: Integers
    share: Floats
    # Per pool, how many windows fit side by side.
    n_disjoint: Floats

    def mean(self, values: NDArray) -> Floats:
        """By pool, the mean over the window's positions."""
        return np.bincount(self.pool, self.share * values, len(self.n_disjoint)).astype(float)

    def share_short(self, stock: Floats) -> Floats:
        """The share of windows in which the stock would have run out, less one standard error."""
        share = self.mean(self.level > stock[self.pool])
        return np.maximum(share - np.sqrt(share / self.n_disjoint), 0)


@dataclass(frozen=True)
class Demand:
    """Demand in one resupply time, per pool. The mean is NaN where nothing gives a rate."""

    mean: Floats
    variance: Floats
    # Variance over mean at a known rate: 1 for independent single failures.
    burstiness: Floats
    # Whether the rate rests on the last part of the log alone.
    rising: NDArray[np.bool_]
    history: Windows

    def p_no_shortage(self, stock: Floats, p_fitted_in_time: float = 1.0) -> Floats:
        """Never more than Poisson demand would give, nor than the pool's own history bears out."""
        poisson = p_no_shortage(stock, self.mean, None, p_fitted_in_time)
        fitted = p_no_shortage(stock, self.mean, self.variance, p_fitted_in_time)
        return np.minimum(np.minimum(poisson, fitted), 1 - self.history.share_short(stock))

    def p_no_shortage_with_order(
        self, stock: Floats, ordered: Floats, wait: Floats, p_fitted_in_time: float = 1.0
    ) -> Floats:
        """The same when `ordered` units arrive after `wait` resupply times.

        The shelf must last until then, and both together until the resupply time ends. The product of the
        two chances is a lower bound, since a quiet start favours both.
        """
        mean = self.mean * wait
        # The bursts' variance grows with the time, and that from an uncertain rate with its square.
        variance = self.burstiness * mean + (self.variance - self.burstiness * self.mean) * wait**2
        until_then = p_no_shortage(stock, mean, variance, p_fitted_in_time)
        alone = self.p_no_shortage(stock, p_fitted_in_time)
        helped = until_then * self.p_no_shortage(stock + ordered, p_fitted_in_time)
        return np.select(
            [wait < 1, wait > 1], [np.maximum(alone, helped), np.minimum(alone, until_then)], alone
        )


def learn_demand(
    log: Log, lead_time_h: Floats, prior_per_h: Floats, prior_failures: Floats, scale: float = 1.0
) -> Demand:
    """Updates a gamma prior of each pool's rate with its log, in which a burst counts as one observation.

    With n units logged in t hours at burstiness b, and a prior of mean λ₀ (`prior_per_h`, NaN for none) worth
    w failures (`prior_failures`; infinitely many make the rate exact):

        rate = (n/b + w) / (t/b + w/λ₀)     mean = rate · T     variance = b · mean + mean² / (n/b + w)

    for a resupply time of T hours. Each logged unit stands for `scale` units of demand. This is the conjugate
    gamma-Poisson model, with a quasi-likelihood's allowance for bursts.
    """
    steps = np.floor(
        np.minimum(lead_time_h, log.span_h / LEAST_WINDOWS) / log.resolution_h + WINDOW_TOLERANCE
    )
    window_h = np.maximum(steps, 1) * log.resolution_h
    windows = slide_window(log, window_h)
    burstiness = _burstiness(log, windows)
    units, span_h, rising = _current_part(log, burstiness)
    rate_per_h, shape = _posterior(
        units / burstiness, span_h / burstiness, prior_per_h / scale, prior_failures
    )
    mean = scale * rate_per_h * lead_time_h
    comparable = (window_h <= lead_time_h * (1 + WINDOW_TOLERANCE))[windows.pool]
    history = windows._replace(share=windows.share * comparable)
    return Demand(mean, burstiness * mean + mean**2 / shape, burstiness, rising, history)


def slide_window(log: Log, window_h: Floats) -> Windows:
    """The units in a window of `window_h` hours, as it slides along each pool's log.

    Each log is joined end to start, so that every demand, the newest too, is in as many windows.
    """
    span_h = np.maximum(log.span_h, window_h)
    leaves_h = log.time_h + window_h[log.pool]
    wraps = leaves_h >= span_h[log.pool]
    carried = log.per_pool(log.quantity * wraps).astype(np.int64)
    pools = np.arange(len(span_h))
    pool = np.concatenate([pools, log.pool, log.pool, pools])
    time_h = np.concatenate([np.zeros_like(span_h), log.time_h, leaves_h - wraps * span_h[log.pool], span_h])
    change = np.concatenate([carried, log.quantity, -log.quantity, -carried])
    order = np.lexsort((time_h, pool))
    pool, level, lasts_h = pool[order][:-1], np.cumsum(change[order])[:-1], np.diff(time_h[order])
    held = lasts_h > 0
    return Windows(pool[held], level[held], lasts_h[held] / span_h[pool[held]], span_h / window_h)


def _burstiness(log: Log, windows: Windows) -> Floats:
    """The windows' variance over what independent demands would give; a thin log leans on the fleet's."""
    entries, mean = log.per_pool(np.ones(len(log.pool))), windows.mean(windows.level)
    variance = windows.mean((windows.level - mean[windows.pool]) ** 2)
    independent = mean * (1 - 1 / windows.n_disjoint)
    own = np.maximum(np.divide(variance, independent, out=np.ones_like(mean), where=independent > 0), 1)
    fleet = np.quantile(np.append(own[entries >= FLEET_WEIGHT], 1), 0.5, method="lower")
    leaning = (entries * own + FLEET_WEIGHT * fleet) / (entries + FLEET_WEIGHT)
    return np.where(log.span_h > 0, np.maximum(own, leaning), 1)


def _current_part(log: Log, burstiness: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Units and hours of the part of each log that tells today's rate, and whether demand has risen."""
    recent_h = np.ceil(log.span_h * RECENT_SHARE / log.resolution_h) * log.resolution_h
    # Half a step keeps the comparison clear of rounding.
    is_recent = log.time_h > (log.span_h - recent_h - log.resolution_h / 2)[log.pool]
    units, recent = log.per_pool(log.quantity), log.per_pool(log.quantity * is_recent)
    share = recent_h / np.maximum(log.span_h, log.resolution_h)
    chance = scipy.special.betainc(recent / burstiness, (units - recent) / burstiness + 1, share)
    rising = (recent > 0) & (chance < RISE_SIGNIFICANCE)
    return np.where(rising, recent, units), np.where(rising, recent_h, log.span_h), rising


def _posterior(
    failures: Floats, span_h: Floats, prior_per_h: Floats, prior_failures: Floats
) -> tuple[Floats, Floats]:
    """Mean and shape of the rate's gamma distribution."""
    has_prior = ~np.isnan(prior_per_h)
    weight = np.where(has_prior, prior_failures, JEFFREYS_FAILURES)
    with np.errstate(divide="ignore", invalid="ignore"):
        # A hopeful data sheet must not outvote a log that contradicts it.
        credible_per_h = np.fmax(prior_per_h, scipy.special.gammaincinv(failures, PRIOR_CONFLICT) / span_h)
        rate_per_h = (failures + weight) / (span_h + np.where(has_prior, weight / credible_per_h, 0))
    return np.where(span_h > 0, rate_per_h, prior_per_h), failures + weight
