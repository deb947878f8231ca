/** A spreadsheet runs a cell that starts with one of these as a formula, even after blanks. */
const FORMULA_START = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/u

/** Text stays text: one that could pass for a formula gets an apostrophe in front. */
export const csvText = (text: string): string =>
  `"${(FORMULA_START.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`

/** `rows` hold numbers and the results of `csvText`. Lines end as RFC 4180 asks. */
export const csvTable = (rows: readonly (readonly (string | number)[])[]): string =>
  rows.map((row) => `${row.join(',')}\r\n`).join('')
