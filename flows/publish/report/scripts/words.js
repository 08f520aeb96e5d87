// The report's language, from the same gettext catalogues as the messages.

const lookUp = (key) => (Object.hasOwn(about.words, key) ? about.words[key] : null);
const withValues = (template, values) =>
  template.replace(/\{(\w+)\}/g, (field, name) => values[name] ?? field);

/** The template is a literal, and a value takes the place of each name in braces. */
function _(template, values = {}) {
  return withValues(lookUp(template) ?? template, values);
}

/** In the form that the language uses for the whole number `n`, which is also a value. */
function ngettext(one, many, n, values = {}) {
  const template = lookUp(one)?.[pluralForm(n)] ?? (n === 1 ? one : many);
  return withValues(template, { n: number(n), ...values });
}

/** Words that the pipeline declares. The context is "column", "unit", "choice", "feed" or "part". */
const declaredWords = (context, english) => lookUp(`${context}\x04${english}`) ?? english;
const nameWords = (context, name) => declaredWords(context, name.replaceAll("_", " "));
const meaningOf = (column) => declaredWords("column", column.meaning);
const unitOf = (column) => declaredWords("unit", column.unit);

// The tables hold the pipeline's notes, alerts and causes in English.
const { english: NOTES, translated: NOTES_TRANSLATED } = tables.translations.values;
const PHRASES = new Map([
  ...(NOTES ?? []).map((note, i) => [note, NOTES_TRANSLATED[i]]),
  ...Object.entries(about.phrases),
]);
// What these hold is the users' own, or is matched between tables.
const IS_NAME = /_id$|^(team|line|track|design|file|feed|kind|asset_kind)$/;

// The pipeline's own sentences, in which a day stands as 2026-03-01.
const IS_SENTENCE = /^(place|message|action|note|reason)$/;
const ISO_DAY = /(?<=^|[\s(])\d{4}-\d\d-\d\d(?=$|[\s,;:)])/g;

const phrase = (english) => PHRASES.get(english) ?? english;
const datedPhrase = (english) => phrase(english)?.replace(ISO_DAY, (iso) => day(iso)) ?? null;

/** The columns of a table whose cells may be phrases, each with the function that words a cell. */
const wordedColumns = (table) =>
  tables[table].columns
    .filter(({ name, kind, choices }) => kind === "text" && !choices.length && !IS_NAME.test(name))
    .map(({ name }) => [name, IS_SENTENCE.test(name) ? datedPhrase : phrase]);
