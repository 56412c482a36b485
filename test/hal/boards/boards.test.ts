import { describe, expect, test } from 'vitest';
import { BOARDS } from '../../../hal/boards/index.ts';
import { buildCodeFiles } from '../../../tools/build/code-files.ts';
import { settingsFiles } from '../../../tools/build/settings-files.ts';
import { storageLimitBytes } from '../../../tools/build/storage-limit.ts';
import { storageBytes } from '../../../tools/build/storage-size.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { pinUnfitness } from '../../../tools/network/pins.ts';

describe.each(Object.entries(BOARDS))('%s', (name, board) => {
  const { radioPins, batteryPin, vextPin } = board.wiring;
  const { sck, miso, mosi, cs, irq, reset, busy, ce } = radioPins;

  test('uses each pin once, in a way that its processor allows', () => {
    const used = [
      ...Object.values(radioPins),
      batteryPin,
      vextPin,
      ...Object.keys(board.takenPins).map(Number),
    ].filter((pin) => pin !== undefined);
    expect([...new Set(used)]).toEqual(used);
    const needs = {
      outputPins: [sck, mosi, cs, reset, ce, vextPin],
      anyPins: [miso, busy],
      inputPins: [irq],
      adcPins: [batteryPin],
    };
    const faults = Object.entries(needs).flatMap(([kind, pins]) =>
      pins.flatMap((pin) => (pin === undefined ? [] : (pinUnfitness(board, pin, kind) ?? []))),
    );
    expect(faults).toEqual([]);
  });

  // The Raspberry Pi runs under Node, from no Storage.
  if (board.platform !== 'linux')
    test('builds a battery node that fits its Storage', async () => {
      const network = parseNetwork(
        `nodes: [{ id: 1, role: coordinator }, { id: 2, role: battery, board: ${name} }]`,
      );
      const node = network.nodes[1];
      const code = (await buildCodeFiles({ ...network, nodes: [node] }))(node);
      const bytes = storageBytes({
        ...code,
        ...settingsFiles(network, node, new Uint8Array(16).fill(255), Date.UTC(2027, 0)),
      });
      expect(bytes).toBeLessThanOrEqual(storageLimitBytes(node));
    });
});
