// Takes a module's comments and white space out, and leaves every token as it is.
import { type Token, tokTypes } from 'acorn';

const WORD = /[\w$]/;
/** Two of these together could be read as another operator, or as the start of a comment. */
const OPERATOR = /[-+*/<>=!&|?%^]/;
/** A line end cannot stand for a semicolon after or before these. */
const OPENS = /^[{([;,]$/;
const CLOSES = /^[})\]]$/;

/** A string on a board holds bytes, and these are the ones that the file has. */
const asAscii = (text: string): string =>
  text.replace(/\\[ -~]|\\?([^\0-~])/gu, (all, wide?: string) =>
    wide ? [...Buffer.from(wide)].map((byte) => `\\x${byte.toString(16)}`).join('') : all,
  );

function separator(before: Token, beforeText: string, gap: string, text: string): string {
  if (gap === '') return '';
  if (/[\n\r\u2028\u2029]/.test(gap) && !OPENS.test(beforeText) && !CLOSES.test(text)) return '\n';
  const [last, first] = [beforeText.at(-1)!, text[0]];
  const wouldJoin =
    (WORD.test(first) && (WORD.test(last) || before.type === tokTypes.regexp)) ||
    (OPERATOR.test(last) && OPERATOR.test(first)) ||
    (before.type === tokTypes.num && /[\w$.]/.test(first));
  return wouldJoin ? ' ' : '';
}

/** `tokens` are those of `source`. Gives ASCII. */
export function strip(source: string, tokens: Token[]): string {
  const textOf = ({ start, end }: Token): string => source.slice(start, end);
  return tokens
    .filter(({ type }) => type !== tokTypes.eof)
    .map((token, index) => {
      const before = tokens[index - 1];
      const gap =
        before && separator(before, textOf(before), source.slice(before.end, token.start), textOf(token));
      return (gap ?? '') + asAscii(textOf(token));
    })
    .join('');
}
