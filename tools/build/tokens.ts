// Espruino also runs code in which each keyword and operator is one byte, which takes a tenth less Storage.
import { tokenizer } from 'acorn';

const FIRST_TOKEN = 138;
/** In the order of their bytes, which Espruino promises never to change. */
const WORDS = `== === != !== <= << <<= >= >> >>> >>= >>>= += -= ++ -- *= /= %= &= && |= || ^= =>
  if else do while for break continue function return var let const this throw try catch finally
  true false null undefined new in instanceof switch case default delete typeof void`.split(/\s+/);

/** The minifier's, which are longer than a token. */
const SPELLINGS: Record<string, string> = { 'void 0': 'undefined', '!0': 'true', '!1': 'false' };

/** `code` must be ASCII. The result has a character for each byte. */
export function tokenise(code: string): string {
  let result = '';
  let end = 0;
  let wasShort = false;
  for (const token of tokenizer(code, { ecmaVersion: 'latest' })) {
    if (token.start < end) continue;
    const spelling = /^(void 0|!0|!1)(?![\w.[(])/.exec(code.slice(token.start, token.start + 7))?.[0];
    if (spelling) token.end = token.start + spelling.length;
    const text = code.slice(token.start, token.end);
    // A name stays a name, even if it is spelt like a keyword.
    const index = token.type.label === 'name' ? -1 : WORDS.indexOf(spelling ? SPELLINGS[spelling] : text);
    const isShort = index >= 0;
    if (!isShort && !wasShort) result += code.slice(end, token.start);
    result += isShort ? String.fromCharCode(FIRST_TOKEN + index) : text;
    [end, wasShort] = [token.end, isShort];
  }
  return result;
}

/** Leaves plain code as it is. */
export const detokenise = (code: string): string =>
  code.replace(/[\x8a-\xff]/g, (byte) => ` ${WORDS[byte.charCodeAt(0) - FIRST_TOKEN]} `);
