// From text to one YAML document, or the reasons why it is none.
import { Composer, type CST, type Document, isScalar, Lexer, Parser, type YAMLError } from 'yaml';
import { holdsTypographicQuote, STRAIGHT_QUOTES_CURE } from './typographic-quotes.ts';

export const MAX_NESTING = 20;
export const TOO_DEEP = `This is nested too deeply. Nest at most ${MAX_NESTING} levels deep.`;
/** Above a link in each direction between all nodes. */
const MAX_LIST_ITEMS = 70_000;
const MAX_KEYS = 1000;
/** Above what a file of nothing but links holds. */
const MAX_TOKENS = 600_000;
/** A long file's start is tried first, since thousands of syntax errors are slow to collect. */
const SAMPLE_CHARACTERS = 32_768;
/** More than cutting a sound file short can cause. */
const HOPELESS_ERRORS = 100;
const MAX_ERRORS_TOLD = 50;
/** The library's messages may quote a whole line. */
const MAX_MESSAGE_CHARACTERS = 120;
const NEARBY_CHARACTERS = 200;

const GENERAL_CURE = 'Check the indentation, brackets and quotes here and on the line above.';

/** A mistake at a place in the text. */
export interface Slip {
  offset: number;
  message: string;
}

function excessIn(stack: CST.Token[], tokenCount: number): string | undefined {
  const top = stack.at(-1);
  // The stack also holds the document, and the scalar that is being read.
  if (stack.length > MAX_NESTING + 3) return TOO_DEEP;
  if (tokenCount > MAX_TOKENS) return 'The file holds too much. Check that it is the right file.';
  if (!top || !('items' in top)) return undefined;
  const isMap = top.type === 'block-map' || (top.type === 'flow-collection' && top.start.source === '{');
  const most = isMap ? MAX_KEYS : MAX_LIST_ITEMS;
  if (top.items.length <= most + 1) return undefined;
  return `There are more than ${most} ${isMap ? 'keys side by side' : 'items in this list'}. Check that it is the right file.`;
}

/** Stops at a size that no network has, or once the syntax is beyond hope. */
function tokenize(text: string): { tokens: CST.Token[]; excess?: Slip } {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  let tokenCount = 0;
  let strays = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type !== 'comment' && token.type !== 'newline' && token.type !== 'space') strays++;
      tokens.push(token);
    }
    // The lexer's own marks and the spaces are not counted.
    if (lexeme > ' ' && lexeme[0] !== ' ') tokenCount++;
    const message =
      strays > MAX_KEYS
        ? `This is not one YAML document. ${GENERAL_CURE}`
        : excessIn(parser.stack, tokenCount);
    if (!message) continue;
    const excess = { offset: parser.offset, message };
    // An earlier slip may be what makes it look deep, so that much is still composed.
    return { tokens: message === TOO_DEEP ? [...tokens, ...parser.end()] : tokens, excess };
  }
  return { tokens: [...tokens, ...parser.end()] };
}

function cureAt(offset: number, text: string): string {
  const before = text
    .slice(Math.max(0, offset - NEARBY_CHARACTERS), offset)
    .split('\n')
    .at(-1);
  const after = text.slice(offset, offset + NEARBY_CHARACTERS).split('\n')[0];
  return holdsTypographicQuote(before + after) ? `${GENERAL_CURE} ${STRAIGHT_QUOTES_CURE}` : GENERAL_CURE;
}

/** The library tells where an unclosed quote was given up, which may be far below where it opens. */
function placeOf({ message, pos: [offset] }: YAMLError, text: string): number {
  const mark = /^Missing closing (["'])quote/.exec(message)?.[1];
  return mark ? text.lastIndexOf(mark, offset - 1) : offset;
}

function explain(error: YAMLError, text: string): Slip {
  const { code, message } = error;
  const offset = placeOf(error, text);
  if (text.startsWith('```', offset))
    return { offset, message: 'The lines of ``` belong to Markdown. Take them out.' };
  const needsQuotes = code === 'BAD_SCALAR_START' && text[offset] !== ',' && text[offset] !== '\t';
  return {
    offset,
    message: needsQuotes
      ? `YAML lets no bare value start with ${text[offset]}. Put the value in quotes, such as "${text[offset]}".`
      : `${message.slice(0, MAX_MESSAGE_CHARACTERS)}. ${cureAt(offset, text)}`,
  };
}

function isEmpty({ contents }: Document.Parsed): boolean {
  return (
    contents === null || (isScalar(contents) && contents.range[0] === contents.range[1] && !contents.tag)
  );
}

function compose(text: string): { document?: Document.Parsed; slips: Slip[] } {
  const { tokens, excess } = tokenize(text);
  // Keys are compared afterwards: the library's check takes time by the square of their number.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  const all = [...composer.compose(tokens, true, text.length)];
  // Stopping in the middle of a line causes errors of its own.
  const soundUntil = excess ? text.lastIndexOf('\n', excess.offset - 1) : Infinity;
  const slips = all
    .flatMap(({ errors }) => errors.slice(0, HOPELESS_ERRORS + 1))
    .filter(({ code, pos }) => pos[0] < soundUntil || code === 'UNEXPECTED_TOKEN')
    .map((error) => explain(error, text));
  const [document, second] = all.filter((each) => !isEmpty(each));
  if (second) {
    const message = 'The file holds more than one document. Remove the "---" between the parts.';
    slips.push({ offset: second.range[0], message });
  }
  return { document, slips: excess && slips.length === 0 ? [excess] : slips };
}

/** `document` is absent if the text holds nothing, and counts only if there are no slips. */
export function readDocument(text: string): { document?: Document.Parsed; slips: Slip[] } {
  const sample = text.length > SAMPLE_CHARACTERS ? compose(text.slice(0, SAMPLE_CHARACTERS)) : undefined;
  const { document, slips } = sample && sample.slips.length > HOPELESS_ERRORS ? sample : compose(text);
  // A tab upsets the lines around it too, so nothing else is worth reporting.
  const tab = slips.length > 0 ? text.search(/^ *\t[ \t]*[^\s#]/m) : -1;
  if (tab < 0) return { document, slips: slips.slice(0, MAX_ERRORS_TOLD) };
  return { slips: [{ offset: tab, message: 'This line is indented with a tab. Indent with spaces.' }] };
}
