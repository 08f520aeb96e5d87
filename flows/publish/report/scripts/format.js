// Numbers and dates as people read them. Days are handled in UTC, so the viewer's time zone never shifts one.

const DAY_MS = 86_400_000;
const YEAR_DAYS = 365.25;
const MISSING = "–";
const MONTH_NAME = new Intl.DateTimeFormat(about.language, { month: "short", timeZone: "UTC" });
const MONTHS = Array.from({ length: 12 }, (_item, month) => MONTH_NAME.format(Date.UTC(2000, month)));

const dayMs = (text) => Date.parse(text.slice(0, 10));
const daysBetween = (from, to) => Math.round((dayMs(to) - dayMs(from)) / DAY_MS);
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const joined = (...parts) => parts.filter(Boolean).join(", ");
const inOrder = new Intl.Collator(about.language, { numeric: true }).compare;

function day(value) {
  if (value == null) return MISSING;
  const date = new Date(typeof value === "string" ? dayMs(value) : value);
  if (Number.isNaN(date.getTime())) return String(value);
  return [date.getUTCDate(), MONTHS[date.getUTCMonth()], date.getUTCFullYear()].join("\u00a0");
}

/** Nothing that is measured today gives a day, or even a year, so far ahead. */
const forecastDay = (value) =>
  value != null && daysBetween(about.asOf, value) > 30 * YEAR_DAYS ? _("in 30+ years") : day(value);

const monthOf = (value) => day(value).replace(/^\d+\s/, "");

function moment(text) {
  const time = text?.slice(11, 16);
  return time && time !== "00:00" ? `${day(text)}, ${time}` : day(text);
}

/** Thousands are set apart by a narrow space: to many readers a comma is the decimal mark. */
function number(value, decimals = 0) {
  if (value == null) return MISSING;
  return value
    .toFixed(decimals)
    .replace(/\d{5,}(?=\.|$)/, (digits, at, all) =>
      all[at - 1] === "." ? digits : digits.replace(/\B(?=(\d{3})+$)/g, "\u202f"),
    );
}

/** Three or four significant digits, for a figure whose size is not known in advance. */
function figure(value) {
  const size = Math.abs(value);
  if (value == null || size >= 1000) return number(value);
  return size >= 1 ? number(value, size >= 100 ? 1 : 2) : String(Number(value.toPrecision(3)));
}

/** Every digit of a limit or a target, less a float's noise. */
const exact = (value) => (value == null ? MISSING : String(Number(value.toPrecision(10))));

/** `shown`, unless rounding took it onto or over the limit: then a digit more, rounded away from the limit. */
function clearOf(limit, value, shown) {
  if (limit == null || value == null) return shown;
  const side = (x) => Math.sign(exact(x) - exact(limit));
  if (side(Number(shown.replaceAll("\u202f", ""))) === side(value)) return shown;
  if (side(value) === 0) return exact(value);
  const decimals = (shown.split(".")[1]?.length ?? 0) + 1,
    away = side(value) < 0 ? Math.floor : Math.ceil;
  return number(away(exact(value * 10 ** decimals)) / 10 ** decimals, decimals);
}

/** Rounds down, with more digits near certainty or near its target, so that it never reads as either. */
function percent(share, target) {
  if (share == null) return MISSING;
  const gaps = [1, target ?? 1].map((mark) => Math.abs(share - mark)).filter((gap) => gap > 0);
  const decimals = [1, 2].find((n) => gaps.every((gap) => gap * 10 ** (n + 2) > 1 - 1e-9)) ?? 3;
  const steps = 10 ** (decimals + 2),
    down = Math.min(Math.floor(share * steps + 1e-9), share < 1 ? steps - 1 : Infinity);
  return `${number(down / 10 ** decimals, decimals)}\u00a0%`;
}

const exactPercent = (share) => (share == null ? MISSING : `${exact(100 * share)}\u00a0%`);
const kmRange = (from, to) => _("km {from} to {to}", { from: number(from, 3), to: number(to, 3) });
const dayCount = (n) => ngettext("{n} day", "{n} days", n);
// A fraction takes a form of its own in many languages, so it is no plural.
const yearCount = (years) => _("{years} years", { years: number(years, 1) });
const CENTURY_DAYS = 100 * YEAR_DAYS;

function lifeLeft(days) {
  if (days == null) return MISSING;
  if (days <= 0) return _("none left");
  if (days < 1) return _("under a day");
  if (days < YEAR_DAYS) return dayCount(Math.floor(days));
  return days < CENTURY_DAYS ? yearCount(Math.floor((10 * days) / YEAR_DAYS) / 10) : _("100+ years");
}

/** Hours in the unit that suits their size. */
function duration(hours) {
  if (hours == null) return MISSING;
  if (hours < 1) return _("{n} min", { n: number(60 * hours) });
  if (hours < 72) return _("{n} h", { n: number(hours, hours < 10 ? 1 : 0) });
  const years = hours / 24 / YEAR_DAYS;
  if (years < 2) return dayCount(Math.round(hours / 24));
  return years < 100 ? yearCount(years) : _("100+ years");
}

/** Hours of use are no span of the calendar, so they stay hours while one can picture them. Rounded down. */
function hoursOfUse(hours) {
  if (hours == null) return MISSING;
  if (hours >= 24 * CENTURY_DAYS) return _("100+ years");
  if (hours >= 100_000)
    return _("{years} years of use", { years: number(Math.floor((10 * hours) / 24 / YEAR_DAYS) / 10, 1) });
  const step = 10 ** Math.max(0, Math.floor(Math.log10(Math.abs(hours))) - 2);
  return _("{n} h", { n: number(hours < 10_000 ? hours : Math.floor(hours / step) * step) });
}

/** A number of days from the as-of day, in words. */
function inWords(days) {
  if (days === 0) return _("same day");
  const size = Math.abs(days);
  const span = size < 2 * YEAR_DAYS ? dayCount(size) : yearCount(size / YEAR_DAYS);
  return days < 0 ? _("{span} ago", { span }) : _("in {span}", { span });
}

const UNIT_DECIMALS = { km: 3, m: 1, "mm²": 2, "mm²/year": 2, years: 1, days: 1, "°C": 1, V: 1 };
const IS_SHARE = /^p_|_share$|^bench_pass_|coverage$|^fill_rate$|_used_pu$/;
const IS_ELEMENT = /_element$/;
const IS_LIMIT = /^required_|_limit_mm2$|^limit_value$/;
const sectionOf = (row) => assetsById(WIRE).get(row.section_id);
// By column: the limit that a row's figure is judged against.
const LIMITS = {
  margin: (row) => row.required_margin,
  pickup_voltage_v: (row) => row.required_voltage_v,
  mean_wear_mm2: (row) => sectionOf(row)?.mean_limit_mm2,
  max_wear_mm2: (row) => sectionOf(row)?.local_limit_mm2,
  wear_mm2: (row) => sectionOf(row)?.local_limit_mm2,
  value: (row) => row.limit_value,
  condition_k: () => 0,
  residual_life_years: () => 0,
  p_no_shortage: (row) => row.target,
};

/** A row's figure, to so many decimals or as `figure` has it, and on the true side of its limit. */
function judged(row, name, decimals) {
  const value = row[name];
  return clearOf(LIMITS[name]?.(row), value, decimals == null ? figure(value) : number(value, decimals));
}

/** The format of a column whose figures choose their own unit, if it is one. */
function ownUnit({ name, unit }) {
  if (unit === "h") return hoursOfUse;
  return unit === "days" && name.includes("life_") ? lifeLeft : null;
}

/** A row's value as its declared column describes it, without the unit unless it has its `ownUnit`. */
function plain(column, row) {
  const value = row[column.name];
  if (value == null) return MISSING;
  if (ownUnit(column)) return ownUnit(column)(value);
  if (column.kind === "date") return forecastDay(value);
  if (column.kind === "timestamp") return moment(value);
  if (column.kind === "bool") return value ? _("yes") : _("no");
  if (IS_ELEMENT.test(column.name)) return partWords(value);
  if (column.kind === "text") return column.choices.length ? nameWords("choice", value) : value;
  if (column.kind === "int") return number(value);
  if (column.name === "target") return exactPercent(value);
  if (IS_SHARE.test(column.name)) return percent(value, LIMITS[column.name]?.(row));
  return IS_LIMIT.test(column.name) ? exact(value) : judged(row, column.name, UNIT_DECIMALS[column.unit]);
}
