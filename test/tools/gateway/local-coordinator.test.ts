import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startNode } from '../../../firmware/node.ts';
import { REPLY_DELAY_MS } from '../../../hal/linux/reply-delay.ts';
import { createMockHal } from '../../../hal/mock/hal.ts';
import { readUint36 } from '../../../protocols/bytes.ts';
import { toCheckedText } from '../../../protocols/checked-text.ts';
import { ACK, KIND_MASK } from '../../../protocols/link/frame.ts';
import { firmwareFor } from '../../../tools/build/parts.ts';
import { nodeSettings, settingsFiles } from '../../../tools/build/settings-files.ts';
import { checksum } from '../../../tools/checksum.ts';
import { startLocalCoordinator } from '../../../tools/gateway/local-coordinator.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { temporaryFolder } from '../../hal/linux/stand-in.ts';
import { createPiAir, STEP_MS, useFakeDate } from './pi-rig.ts';

const KEY = new Uint8Array(16).fill(7);

useFakeDate();

/** A Pi on Node's faked timers and a simulated node 2, in step on one air. */
function createHome(spreadingFactor = 7) {
  const network = parseNetwork(`
name: pi
radio: { chip: sx1276, region: EU868, spreadingFactor: ${spreadingFactor} }
nodes:
  - { id: 1, role: coordinator, board: raspberry-pi }
  - { id: 2, role: fixed, reportEvery: ${spreadingFactor > 7 ? '5m' : '1m'} }
simulation:
  links: [{ between: [1, 2], delivery: 1 }]
`);
  const { pi, chip, frames, addBoard, run } = createPiAir(network);
  const node = network.nodes[1];
  const settings = nodeSettings(network, node, KEY);
  const board = addBoard(node, (hardware) => ({
    boot: () => startNode(createMockHal(hardware, settings), settings, firmwareFor(network, node)),
    halt() {},
  }));
  for (const file of Object.entries(settingsFiles(network, node, KEY, Date.now())))
    board.flash.write(...file);
  board.powerOn();

  const dataDir = temporaryFolder();
  const messages = [];
  return {
    pi,
    chip,
    frames,
    dataDir,
    heard: (type) => messages.filter((message) => message.type === type),
    countersOfPi: () => frames.filter(({ sender }) => sender === 1).map(({ frame }) => readUint36(frame, 0)),
    async start() {
      const coordinator = await startLocalCoordinator(network, KEY, dataDir, { system: pi.system });
      onTestFinished(coordinator.stop);
      coordinator.host.on('message', (message) => messages.push(message));
      return coordinator;
    },
    run,
  };
}

it.each([
  [7, 130],
  [11, 420],
])('takes readings and gives commands at SF%i, and lets the sender listen first', async (factor, seconds) => {
  const { start, run, heard, frames, pi } = createHome(factor);
  const { host, stop } = await start();
  run(seconds);
  const results = [];
  host.command(2, { type: 'readNow' }, ({ status }) => results.push(status));
  run(30);
  expect(heard('reading').map(({ node }) => node)).toContain(2);
  expect(results).toEqual(['applied']);
  const gapsMs = frames.flatMap(({ sender, frame, startMicros }, index) => {
    if (sender !== 1 || (frame[0] & KIND_MASK) !== ACK) return [];
    const answered = frames[index - 1];
    return (startMicros - answered.startMicros - answered.airtimeMicros) / 1000;
  });
  expect(gapsMs.length).toBeGreaterThan(0);
  expect(Math.min(...gapsMs)).toBeGreaterThanOrEqual(REPLY_DELAY_MS - STEP_MS);
  expect(pi.watchers).toHaveLength(1);
  await stop();
  vi.advanceTimersByTime(1);
  expect([pi.openHandles, vi.getTimerCount()]).toEqual([0, 0]);
});

it('repeats no counter after a restored backup or a start without the date, and stores no key', async () => {
  const { start, run, dataDir, countersOfPi } = createHome();
  const backup = temporaryFolder();
  for (const before of [
    () => {},
    () => cpSync(backup, dataDir, { recursive: true }),
    () => vi.setSystemTime(0),
  ]) {
    before();
    const earlier = countersOfPi();
    const { stop } = await start();
    if (!earlier.length) cpSync(dataDir, backup, { recursive: true });
    run(40);
    await stop();
    const later = countersOfPi().slice(earlier.length);
    expect(later.length).toBeGreaterThan(0);
    expect(Math.min(...later)).toBeGreaterThan(Math.max(0, ...earlier));
  }
  expect(readdirSync(dataDir)).toEqual(['hm.state0', 'hm.state1']);
});

it('resets a chip that has lost its settings', async () => {
  const { start, run, chip, heard } = createHome();
  await start();
  chip.loseSettings();
  run(200);
  expect(heard('reading').length).toBeGreaterThan(0);
});

it('refuses a first start without the date, and state of a newer version', async () => {
  const { start, pi, dataDir } = createHome();
  vi.setSystemTime(0);
  await expect(start()).rejects.toThrow(/set the clock/);
  writeFileSync(join(dataDir, 'hm.state0'), toCheckedText(checksum, [99]));
  await expect(start()).rejects.toThrow(/newer firmware/);
  expect(pi.openHandles).toBe(0);
});

it.runIf(process.platform === 'linux')('refuses a second coordinator on the same folder', async () => {
  const { start } = createHome();
  await start();
  await expect(start()).rejects.toThrow(/Another coordinator/);
});
