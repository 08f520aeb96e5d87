// The list of what needs action.

const isShelved = (alert) => alert.state === "shelved";
const ALERT_KINDS = declared("alerts", "kind").choices;
const ALERTS = sorted(
  rowsOf("alerts"),
  (alert) => Number(isShelved(alert)),
  (alert) => statusRank(alert.severity),
  (alert) => alert.due_on && dayMs(alert.due_on),
  (alert) => ALERT_KINDS.indexOf(alert.kind),
  (alert) => alert.asset_id,
);

const isOverdue = (alert) => alert.due_on != null && alert.due_on < about.asOf;
/** An alert that is no one kind's own, such as an open failure, goes by its asset. */
const kindOfAlert = (alert) =>
  KINDS.find((kind) => kind.alerts.includes(alert.kind)) ??
  KINDS.find((kind) => !alert.place.startsWith("inbox") && assetsById(kind).has(alert.asset_id));
const ALERTS_BY_ASSET = groupBy(ALERTS, (alert) => alert.asset_id);
const alertsOn = (kind, id) => (ALERTS_BY_ASSET.get(id) ?? []).filter((alert) => kindOfAlert(alert) === kind);

function alertTarget(alert) {
  const kind = kindOfAlert(alert);
  const page = ADDED_PAGES.find(([, { alerts }]) => alerts?.includes(alert.kind));
  if (!kind) return address(page?.[0] ?? "quality");
  return address(kind.page, assetsById(kind).has(alert.asset_id) ? alert.asset_id : "");
}

function dueDate(alert) {
  if (alert.due_on == null) return el("div.due");
  const days = daysBetween(about.asOf, alert.due_on);
  const overdue = () => _("{span} overdue", { span: dayCount(-days) });
  const remark = days < 0 ? overdue() : days === 0 ? _("at once") : inWords(days);
  return el(days <= 0 ? "div.due.late" : "div.due", el("b", day(alert.due_on)), " ", el("small", remark));
}

function alertItem(alert) {
  const prefix = `${alert.place}: `;
  const found = alert.message.startsWith(prefix) ? alert.message.slice(prefix.length) : alert.message;
  const state = {
    open: alert.opened_on === about.asOf && _("new"),
    acknowledged: _("acknowledged"),
    shelved: _("{state} until {day}", { state: _("shelved"), day: day(alert.shelved_until) }),
  }[alert.state];
  const opened = _("opened {day}", { day: day(alert.opened_on) });
  const unseen = _("no data since {day}", { day: day(alert.no_data_since) });
  const place = [alert.asset_id, `inbox/${alert.asset_id}`].includes(alert.place) ? "" : alert.place;
  return el(
    `li.alert.${alert.state}`,
    el("div.verdict", badge(alert.severity), state && el("small", state)),
    el(
      "div.what",
      el("p.where", el("a", { href: alertTarget(alert) }, alert.asset_id), " ", place),
      el("p.action", alert.action),
      el("p.found", found),
      alert.no_data_since && el("p", badge("no_data", sentence(unseen))),
      el("p.trail", `${teamOf(alert)} · ${opened} · `, el("code", alert.alert_id)),
    ),
    dueDate(alert),
  );
}

function alertList(alerts, pageSize = 30) {
  const list = el("ol.alerts");
  return [list, pager(list, alerts, alertItem, pageSize)];
}
