// Lets one process do a piece of work that several want at once. Whatever goes wrong here only repeats the work.
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** A process id may be used again, so an old claim counts for nothing. */
const LONGEST_CLAIM_MS = 20_000;
const POLL_MS = 100;

function isHeld(path: string): boolean {
  try {
    const holder = Number(readFileSync(path, 'utf8'));
    const isRecent = Math.abs(Date.now() - statSync(path).mtimeMs) < LONGEST_CLAIM_MS;
    // Signal 0 only asks whether the process exists.
    return isRecent && holder > 0 && process.kill(holder, 0);
  } catch {
    return false;
  }
}

function attempt(action: () => void): void {
  try {
    action();
  } catch {
    // The folder may be read-only.
  }
}

/** Starts `work` once no living process has a claim at `path`, and holds one meanwhile. */
export async function withClaim<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  for (let waitedMs = 0; waitedMs < LONGEST_CLAIM_MS && isHeld(path); waitedMs += POLL_MS)
    await sleep(POLL_MS);
  attempt(() => {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(path, String(process.pid));
  });
  try {
    return await work();
  } finally {
    attempt(() => rmSync(path));
  }
}
