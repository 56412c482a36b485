import { UserError } from '../user-error.ts';
import { crc32 } from './crc32.ts';
import { type Repl, stringSource } from './repl.ts';

/** A board holds a chunk in RAM twice over. */
const CHUNK_BYTES = 1024;

/** A file that is longer than `longestBytes` counts as missing. */
export async function readFile(
  repl: Repl,
  name: string,
  longestBytes: number = Infinity,
): Promise<string | undefined> {
  const base64 = await repl.run<string | null>(
    `var f=S.read(${stringSource(name)});return f&&f.length<=${longestBytes}?btoa(f):null`,
  );
  return base64 === null ? undefined : atob(base64);
}

export async function writeFile(
  repl: Repl,
  name: string,
  text: string,
  onWritten?: (bytes: number) => void,
): Promise<void> {
  const file = stringSource(name);
  if (text.length > CHUNK_BYTES) await repl.run(`S.erase(${file})`);
  for (let at = 0; at < text.length; at += CHUNK_BYTES) {
    const chunk = text.slice(at, at + CHUNK_BYTES);
    await repl.run(
      text.length > CHUNK_BYTES
        ? // Flash takes a write only once, and a chunk whose answer was lost comes again.
          `var d=${stringSource(chunk)};if(S.read(${file},${at},d.length)!=d)S.write(${file},d,${at},${text.length})`
        : `S.write(${file},${stringSource(chunk)})`,
    );
    onWritten?.(chunk.length);
  }
}

/** Compares each file's length and CRC-32, as the board reads them back from flash. */
export async function verifyFiles(repl: Repl, files: Record<string, string>): Promise<void> {
  const names = Object.keys(files);
  const found = await repl.run<[length: number, checksum: number][]>(
    `return[${names.map(stringSource).join()}].map(f=>{f=S.read(f)||"";return[f.length,E.CRC32(f)]})`,
  );
  const damaged = names.find(
    (name, index) => found[index][0] !== files[name].length || found[index][1] !== crc32(files[name]),
  );
  if (damaged === undefined) return;
  throw new UserError(
    `${damaged} reads back from the board with a wrong checksum. Flash again; if it happens again, ` +
      'the power supply is weak or the flash memory is worn.',
  );
}
