"""A changed limit is neither work nor a measurement, so it ends no critical alert.

A critical alert remembers the figures that raised it, each with its limit. While a limit differs from the one
remembered, the alert stands, unless the part is new or a later figure is better by the old limit too.
"""

from collections.abc import Iterable
from math import isclose

from flows.alerts.alert import Alert
from flows.assess.findings import Assessment, Comparison, Finding, Key


def on_changed_limits(model: Assessment, alerts: Iterable[Alert]) -> dict[Key, list[Comparison]]:
    """By alert: those of its remembered figures that nothing but a changed limit answers."""
    found = {
        alert.key: _unanswered(alert.comparisons, model.comparisons.get(alert.key, [])) for alert in alerts
    }
    return {key: comparisons for key, comparisons in found.items() if comparisons}


def remembering(finding: Finding, model: Assessment, unanswered: list[Comparison]) -> Finding:
    """A critical finding with tonight's figures, or with earlier ones where only the limit has changed."""
    if finding.severity != "critical":
        return finding
    tonight = [each for each in model.comparisons.get(finding.key, []) if each.is_critical]
    return finding._replace(comparisons=tuple({each.name: each for each in (*tonight, *unanswered)}.values()))


def _unanswered(remembered: Iterable[Comparison], tonight: list[Comparison]) -> list[Comparison]:
    by_name = {each.name: each for each in tonight}
    return [
        then for then in remembered if then.name in by_name and _only_limit_moved(then, by_name[then.name])
    ]


def _only_limit_moved(then: Comparison, now: Comparison) -> bool:
    if isclose(now.limit, then.limit) and now.worse == then.worse:
        return False
    is_better = then.worse * now.value < min(then.worse * then.value, then.worse * then.limit)
    return not (is_better and now.day > then.day)
