import { readFileSync, statSync } from 'node:fs';
import { UserError } from '../../user-error.ts';

const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  ENOTDIR: 'part of the path is a file, not a folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EEXIST: 'it already exists. Choose another name.',
  EACCES: 'permission is denied. Check its owner and mode.',
  EPERM: 'permission is denied. Check its owner and mode.',
  EROFS: 'the disk is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space.',
  ELOOP: 'its symbolic links form a loop. Check the path.',
  ENAMETOOLONG: 'the name is too long. Choose a shorter one.',
};

/** Cause and cure of a file system error that a user can put right; undefined for any other error. */
export function explainFileError(error: unknown): string | undefined {
  const { code, path } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === undefined || !Object.hasOwn(FILE_ERRORS, code)) return undefined;
  return `Cannot use ${path ?? 'a file'}: ${FILE_ERRORS[code]}`;
}

function readBytes(path: string, maxBytes: number): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new UserError(`Cannot use ${path}: it is a folder or a device. Name a file.`);
    if (stats.size > maxBytes) {
      throw new UserError(
        `${path} is over the limit of ${maxBytes / 1024} KB. Check that it is the right file.`,
      );
    }
    return readFileSync(path);
  } catch (error) {
    const explanation = explainFileError(error);
    throw explanation ? new UserError(explanation, { cause: error }) : error;
  }
}

/** Western text has its accents among plain letters. Runs of high bytes are another code page, or damaged UTF-8. */
function decodeWindows1252(bytes: Buffer, path: string): string {
  const lines = bytes.toString('latin1').split('\n');
  const doubtful = lines.findIndex((line) => /[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]/.test(line));
  if (doubtful >= 0) {
    throw new UserError(
      `${path}:${doubtful + 1}: the text is in an unknown or mixed encoding. Save it as UTF-8.`,
    );
  }
  // Without `stream`, some Node releases decode this as Latin-1, which lacks the euro sign and curly quotes.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

function decode(bytes: Buffer, path: string): string {
  // Without a byte-order mark, UTF-16 shows by the zero half of its first character.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0)
    return new TextDecoder('utf-16le').decode(bytes);
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0)
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeWindows1252(bytes, path);
  }
}

/** Evens out what editors and web pages leave in text, keeping every line's number. */
export function tidyText(text: string): string {
  return (
    text
      .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
      .replace(/[\ufeff\u200b]/g, '')
      .replace(/[\u00a0\u2009\u202f]/g, ' ')
      .replace(/\u2212/g, '-')
      // No language stacks so many accents, and sorting thousands of them takes minutes.
      .replace(/(\p{M}{30})\p{M}+/gu, '$1')
      .normalize()
  );
}

/** Every text file that a user writes is read here: UTF-8, UTF-16 or Windows-1252, with any line ending. */
export function readTextFile(path: string, maxBytes: number): string {
  const text = decode(readBytes(path, maxBytes), path);
  if (text.includes('\0')) throw new UserError(`${path} is not plain text. Save it as UTF-8 text.`);
  return tidyText(text);
}
