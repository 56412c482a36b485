import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { describe, onTestFinished, vi } from 'vitest';

const hasSocat = spawnSync('socat', ['-V']).status === 0;

/** A suite that needs a pseudo-terminal. Without socat it is skipped, and its name says why. */
export function describeOverCable(name: string, suite: () => void) {
  if (hasSocat) describe(name, suite);
  else describe.skip(`${name} (skipped: install socat for a pseudo-terminal)`, suite);
}

/** Makes `path` a serial port that leads to a board, until it is pulled or `cutAfterBytes` have reached the board. */
export async function plugIn(board, path: string, cutAfterBytes = Infinity) {
  const socat = spawn('socat', [`PTY,link=${path},rawer`, 'STDIO'], { stdio: ['pipe', 'pipe', 'ignore'] });
  const gone = once(socat, 'exit');
  const stopListening = board.onData((text) => socat.stdin.write(text, 'latin1'));
  const cable = {
    /** Everything that the host has sent. */
    sent: '',
    gone,
    async pull() {
      stopListening();
      socat.kill();
      await gone;
    },
  };
  socat.stdin.on('error', () => {});
  socat.stdout.setEncoding('latin1').on('data', (text) => {
    const passed = text.slice(0, cutAfterBytes - cable.sent.length);
    cable.sent += passed;
    board.write(passed);
    if (cable.sent.length >= cutAfterBytes) void cable.pull();
  });
  onTestFinished(cable.pull);
  await vi.waitUntil(() => existsSync(path), { interval: 5 });
  return cable;
}
