import { join } from 'node:path';
import { expect, it } from 'vitest';
import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import { buildCodeFiles } from '../../../tools/build/code-files.ts';
import { settingsFiles } from '../../../tools/build/settings-files.ts';
import { storageBytes } from '../../../tools/build/storage-size.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { packageRoot } from '../../../tools/package-root.ts';

const house = loadNetwork(join(packageRoot, 'examples/house.yaml'));

it.each(
  house.nodes.filter(
    ({ role, devices }) =>
      role === 'battery' && devices.length === 1 && DEVICE_TYPES[devices[0].type].kind === 'sensor',
  ),
)(
  'keeps the plain battery node $name of the example house within 28 KB, or 35 with its updater',
  async (node) => {
    const code = (await buildCodeFiles({ ...house, nodes: [node] }))(node);
    const settings = settingsFiles(house, node, new Uint8Array(16).fill(255), Date.UTC(2027, 0));
    expect(storageBytes({ program: code['.bootcde'], ...settings })).toBeLessThanOrEqual(28 * 1024);
    expect(storageBytes({ ...code, ...settings })).toBeLessThanOrEqual(35 * 1024);
  },
);
