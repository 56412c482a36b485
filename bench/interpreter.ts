// Runs a benchmark's script on the interpreter that ESPRUINO_BIN names.
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** The unit of processor time. */
export const REFERENCE_LOOP = '(b=>{for(var i=0;i<32;i++)b[i]^=i})';
export const LENGTH_DIGITS = 6;
export const NOT_MAPPED = 'This build copies Storage files to RAM, as no board does';

/** Not the mean: on a busy machine, one handler can be interrupted in every replay. */
export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** As JSON behind its length, so that a script can read one value at a time. */
export function withLength(value: unknown): string {
  const json = JSON.stringify(value);
  return String(json.length).padStart(LENGTH_DIGITS, '0') + json;
}

/** Call it first, so that nobody waits for a recording that cannot be replayed. */
export function interpreterOrExit(): string {
  if (process.env.ESPRUINO_BIN) return process.env.ESPRUINO_BIN;
  console.log(
    'Skipped: this benchmark needs the real interpreter. Set ESPRUINO_BIN to a Linux build of Espruino.',
  );
  return process.exit();
}

/** The script finds `files` in its folder, and writes its lines to the file `results`. */
export function runOnInterpreter(
  script: string,
  files: Record<string, string>,
): { lines: string[]; lastWords: string } {
  const binary = interpreterOrExit();
  const folder = mkdtempSync(join(tmpdir(), 'hearthmesh-bench-'));
  try {
    for (const [name, text] of Object.entries({ ...files, 'guest.js': script, results: '' }))
      writeFileSync(join(folder, name), text, 'latin1');
    // The interpreter takes the end of its input for endless keystrokes, and a FIFO open both ways never ends.
    execFileSync('mkfifo', ['console'], { cwd: folder });
    const consoleFd = openSync(join(folder, 'console'), 'r+');
    const run = spawnSync(
      binary.includes('/') ? resolve(binary) : binary,
      [
        '-e',
        "try{eval(require('fs').readFileSync('guest.js'))}catch(e){console.log(e,e.stack)}clearTimeout()",
      ],
      { cwd: folder, encoding: 'latin1', stdio: [consoleFd, 'pipe', 'pipe'] },
    );
    closeSync(consoleFd);
    return {
      lines: readFileSync(join(folder, 'results'), 'latin1').split('\n').slice(0, -1),
      lastWords: run.error?.message ?? (run.stdout + run.stderr).slice(-1500),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
