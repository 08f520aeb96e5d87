// Numbers and dates as people read them. Days are handled in UTC, so the viewer's time zone never shifts one.

const DAY_MS = 86_400_000;
const YEAR_DAYS = 365.25;
const MISSING = "–";
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const dayMs = (text) => Date.parse(text.slice(0, 10));
const daysBetween = (from, to) => Math.round((dayMs(to) - dayMs(from)) / DAY_MS);
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const words = (name) => name.replaceAll("_", " ");
const joined = (...parts) => parts.filter(Boolean).join(", ");
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

function day(value) {
  if (value == null) return MISSING;
  const date = new Date(typeof value === "string" ? dayMs(value) : value);
  if (Number.isNaN(date.getTime())) return String(value);
  return [date.getUTCDate(), MONTHS[date.getUTCMonth()], date.getUTCFullYear()].join("\u00a0");
}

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

/** Rounds down, so that a chance never reads as certain or as meeting a target that it misses. */
function percent(share) {
  return share == null ? MISSING : `${number(Math.floor(share * 1000 + 1e-9) / 10, 1)}\u00a0%`;
}

const count = (n, noun, plural = `${noun}s`) => `${number(n)} ${n === 1 ? noun : plural}`;
const kmRange = (from, to) => `km ${number(from, 3)} to ${number(to, 3)}`;

function lifeLeft(days) {
  if (days == null) return MISSING;
  if (days <= 0) return "none left";
  if (days < 1) return "under a day";
  if (days < YEAR_DAYS) return count(Math.floor(days), "day");
  return days < 100 * YEAR_DAYS
    ? `${number(Math.floor((10 * days) / YEAR_DAYS) / 10, 1)} years`
    : "100+ years";
}

/** A number of days from the as-of day, in words. */
function inWords(days) {
  if (days === 0) return "same day";
  const size = Math.abs(days);
  const span = size < 2 * YEAR_DAYS ? count(size, "day") : `${number(size / YEAR_DAYS, 1)} years`;
  return days < 0 ? `${span} ago` : `in ${span}`;
}

const UNIT_DECIMALS = { km: 3, m: 1, "mm²": 2, "mm²/year": 2, years: 1, days: 1, h: 0, "°C": 1, V: 1 };
const IS_SHARE = /^p_|_share$|^bench_pass_|coverage$|^target$/;

/** A value as its declared column describes it, without the unit. */
function plain(column, value) {
  if (value == null) return MISSING;
  if (column.kind === "date") return day(value);
  if (column.kind === "timestamp") return moment(value);
  if (column.kind === "bool") return value ? "yes" : "no";
  if (column.kind === "text") return column.choices.length ? words(value) : value;
  if (column.kind === "int") return number(value);
  if (IS_SHARE.test(column.name)) return percent(value);
  return column.unit in UNIT_DECIMALS ? number(value, UNIT_DECIMALS[column.unit]) : figure(value);
}
