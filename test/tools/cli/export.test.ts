import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test, vi } from 'vitest';
import { registerExport } from '../../../tools/cli/export.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { HOUR } from '../../support/mesh.ts';
import { HALL, startGateway, startMeshGateway } from '../gateway/rig.ts';
import { scratchFolder } from '../network/helpers.ts';

async function exportCsv(...words) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  registerExport(program);
  try {
    await program.parseAsync(['export', ...words], { from: 'user' });
    return write.mock.calls.join('');
  } finally {
    write.mockRestore();
  }
}

test('exports a part of the history while the gateway runs, and names a mistake', async () => {
  const file = join(scratchFolder(), 'home.yaml');
  writeFileSync(file, JSON.stringify({ nodes: [{ id: 1, role: 'coordinator' }, HALL] }));
  await expect(exportCsv(file)).rejects.toThrow('holds no readings');
  const { record } = startGateway(undefined, `${file}.data`);
  record(2, 0, [3100, 0, 0], { ageMs: 7_200_000 });
  record(2, 1, [3200, 0, 0]);
  expect(await exportCsv(file, '--node', 'Hall', '--key', 'supply', '--from', '1h')).toMatch(
    /^time,node_id,node,key,entity,value,unit\r\n[\d:.T-]+Z,2,hall,supply,supply,3.2,V\r\n$/,
  );
  await expect(exportCsv(file, '--node', 'hal')).rejects.toThrow('Did you mean');
  await expect(exportCsv(file, '--key', 'volts')).rejects.toThrow('button, light, supply');
  await expect(exportCsv(file, '--from', '2027-02-30')).rejects.toThrow('Write a date');
  await expect(exportCsv(file, '--from', '1h', '--to', '2h')).rejects.toThrow('Swap them');
});

test('exports the links that the mesh has measured, as a table that gives much the same house', async () => {
  const folder = scratchFolder();
  const file = join(folder, 'home.yaml');
  const nodes = ['coordinator', 'fixed', 'fixed', 'fixed'].map((role, index) => ({ id: index + 1, role }));
  writeFileSync(file, JSON.stringify({ nodes }));
  const { mesh } = await startMeshGateway({ roles: 'CFFF', links: '1-2:0.95 2-3:0.8 3-4' }, `${file}.data`);
  await expect(exportCsv(file, '--links')).rejects.toThrow('No node has reported');
  mesh.run(48 * HOUR);
  writeFileSync(join(folder, 'links.csv'), await exportCsv(file, '--links'));
  writeFileSync(file, JSON.stringify({ nodes, simulation: { links: 'links.csv' } }));
  const [measured, real] = [loadNetwork(file), mesh.network].map(({ simulation }) => simulation.links);
  expect(measured.map(({ from, to }) => [from, to])).toEqual(real.map(({ from, to }) => [from, to]));
  measured.forEach(({ delivery }, index) =>
    expect(Math.abs(delivery - real[index].delivery)).toBeLessThan(0.07),
  );
  await expect(exportCsv(file, '--links', '--key', 'supply')).rejects.toThrow('cannot be used with');
});
