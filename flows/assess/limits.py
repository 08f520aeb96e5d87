"""A changed limit is neither work nor a measurement, so it ends no critical alert.

A critical alert remembers the figures that raised it, each with its limit. While a limit differs from the one
remembered, the alert stands, unless the part is new or a later figure is better by the old limit too.
"""

from collections.abc import Iterable
from math import isclose

from flows.alerts.alert import Alert
from flows.assess.findings import Assessment, Comparison


def hold_on_changed_limits(model: Assessment, alerts: Iterable[Alert]) -> set[tuple[str, str]]:
    """Gives the asset and kind of each alert that only a changed limit would ease, and drops what would."""
    critical = {(alert.asset_id, alert.kind): alert for alert in alerts if alert.comparisons}
    unanswered = {
        key: _unanswered(alert.comparisons, model.comparisons.get(key, [])) for key, alert in critical.items()
    }
    held = {key for key, comparisons in unanswered.items() if comparisons}
    for index, finding in enumerate(model.findings):
        if finding.severity == "critical":
            key = finding.asset_id, finding.kind
            tonight = [each for each in model.comparisons.get(key, []) if each.is_critical]
            by_name = {each.name: each for each in (*tonight, *unanswered.get(key, []))}
            model.findings[index] = finding._replace(comparisons=tuple(by_name.values()))
            held.discard(key)
    if held:
        model.findings = [each for each in model.findings if (each.asset_id, each.kind) not in held]
        for by_kind in (model.cleared, model.held):
            for kind, asset_ids in by_kind.items():
                by_kind[kind] = [asset_id for asset_id in asset_ids if (asset_id, kind) not in held]
    return held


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
