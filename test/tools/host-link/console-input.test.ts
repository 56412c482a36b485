import { spawn } from 'node:child_process';
import { expect, it, vi } from 'vitest';
import { encodeConsoleInput } from '../../../tools/host-link/console-input.ts';
import { UserError } from '../../../tools/user-error.ts';
import { endWithTest } from '../../support/cli.ts';
import { describeOnEspruino, espruinoBin } from '../../support/espruino.ts';
import { scratchFolder } from '../network/helpers.ts';

it('never holds an interrupt or a line end, whatever the length', () => {
  for (let length = 0; length <= 1024; length++) {
    expect(encodeConsoleInput('x'.repeat(length)).filter((byte) => [3, 10, 13].includes(byte))).toHaveLength(
      0,
    );
  }
});

it.each(['two\nlines', 'é', 'x'.repeat(1025)])('refuses what is not a short printable line (%#)', (line) => {
  expect(() => encodeConsoleInput(line)).toThrow(UserError);
});

describeOnEspruino("the interpreter's console", () => {
  function openConsole() {
    const folder = scratchFolder();
    const child = spawn(espruinoBin, [], { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
    endWithTest(child, 'SIGKILL');
    let output = '';
    child.stdout.on('data', (data) => (output += data));
    child.stdin.write(
      `echo(0);var ran=0;function run(){ran++}E.on('packet',p=>print('<'+atob(p.message)+'>'))\n`,
    );
    return {
      write: (bytes) => child.stdin.write(bytes),
      expectOutput: (text) => vi.waitFor(() => expect(output).toContain(text)),
    };
  }

  it('takes lines whole, and still takes code', async () => {
    const { write, expectOutput } = openConsole();
    const lines = ['a', '"}\\\');run();//', 'x'.repeat(200)];
    for (const line of lines) write(encodeConsoleInput(line));
    write('print("ran",ran)\n');
    await expectOutput(lines.map((line) => `<${line}>\r\n\x06`).join('') + 'ran 0');
  });

  it('runs nothing and recovers when a byte is lost, or becomes a line end or a quote', async () => {
    const { write, expectOutput } = openConsole();
    const packet = [...encodeConsoleInput('");run();("')];
    const lengthBytes = [6, 7];
    for (let at = 0; at < 38; at++) {
      if (lengthBytes.includes(at)) continue;
      for (const instead of [[], [10], [34]]) write(Uint8Array.from(packet.toSpliced(at, 1, ...instead)));
    }
    // A damaged type or length swallows what follows, until the console's own timeout.
    write(Uint8Array.from(packet.toSpliced(6, 1, 0x41)));
    const retry = setInterval(() => write(encodeConsoleInput('alive')), 50);
    await expectOutput('<alive>').finally(() => clearInterval(retry));
    write('print("ran",ran)\n');
    await expectOutput('ran 0');
  });
});
