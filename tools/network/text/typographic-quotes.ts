// Word processors, phones and web pages put these in place of ' and ", and neither YAML nor CSV knows them.

const FAMILIES = [`“”„‟″＂〝〞"`, `‘’‚‛′＇´'`, '«»', '‹›', '「」', '『』'];
const TYPOGRAPHIC = new RegExp(`[${FAMILIES.join('').replace(/["']/g, '')}]`, 'u');
const APOSTROPHE = /(?<=\p{L})['’´](?=\p{L})/gu;

export const STRAIGHT_QUOTES_CURE = 'YAML does not know typographic quotes. Use straight ones: ".';

export const holdsTypographicQuote = (text: string): boolean =>
  TYPOGRAPHIC.test(text.replace(APOSTROPHE, ''));

function familyOpening(text: string): string[] {
  return [...(FAMILIES.find((marks) => text !== '' && marks.includes(text[0])) ?? '')];
}

/** The text inside a pair of quotes around all of it, or else the text itself. */
export function unquote(text: string): string {
  const marks = familyOpening(text);
  if (text.length < 2 || !marks.includes(text.at(-1)!)) return text;
  const inside = text.slice(1, -1);
  const withoutApostrophes = inside.replace(APOSTROPHE, '');
  return marks.some((mark) => withoutApostrophes.includes(mark)) ? text : inside.trim();
}

/** Whether a quote that opens `text` closes only in what follows it on the line. */
export function closesLater(text: string, following: () => string): boolean {
  const marks = familyOpening(text).join('');
  if (!marks || text.length < 2) return false;
  const closing = new RegExp(`[${marks}](?!\\p{L})`, 'u');
  return !closing.test(text.slice(1)) && closing.test(following());
}
