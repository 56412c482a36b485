import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildCodeFiles } from '../../../tools/build/code-files.ts';
import { loadCustomDrivers } from '../../../tools/build/custom-drivers.ts';
import { loadNetwork, parseNetwork } from '../../../tools/network/load.ts';
import { packageRoot } from '../../../tools/package-root.ts';
import { UserError } from '../../../tools/user-error.ts';
import { scratchFolder } from '../network/helpers.ts';

function networkWith(source) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'mine.ts'), source);
  const network = parseNetwork(
    `nodes:
      - { id: 1, role: fixed, sensors: [{ type: custom, file: mine.ts, values: [{ name: depth }] }] }
      - { id: 2, role: coordinator }`,
    join(folder, 'network.yaml'),
  );
  return network;
}

test("the example's thermistor reads 25 °C at half the supply, below zero above it, and fails when open", async () => {
  const [driver] = (
    await loadCustomDrivers(loadNetwork(join(packageRoot, 'examples/own-sensor.yaml')))
  ).values();
  const at = (share) => driver({ adc: { read: () => share } }, { pin: 34 }).read()[0];
  expect(at(0.5)).toBeCloseTo(25);
  expect(at(0.9)).toBeCloseTo(-17.4, 1);
  expect(() => at(1)).toThrow('shorted or missing');
});

test.each([
  ['bad syntax', loadCustomDrivers, 'export default () => ({\n  read: () => [1 +],\n});', /mine\.ts:2/],
  [
    'what Espruino lacks',
    buildCodeFiles,
    'export default () => ({\n  read: () =>\n    [new Map().size],\n});',
    /mine\.ts:3.*Map/,
  ],
  [
    'a package',
    loadCustomDrivers,
    "import bus from 'i2c-bus';\nexport default bus;",
    /mine\.ts: imports "i2c-bus"/,
  ],
  [
    'no default export',
    loadCustomDrivers,
    'export const driver = 1;',
    /"default" is not exported by .*mine\.ts/,
  ],
  ['no function', loadCustomDrivers, 'export default 1;', /mine\.ts: its default export must be a function/],
  [
    'a throw on loading',
    loadCustomDrivers,
    'export default missing();',
    /mine\.ts: loading it threw ReferenceError/,
  ],
])('a sensor with %s is refused, and its file named', async (_name, load, source, message) => {
  const error = await load(networkWith(source)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toMatch(message);
});
