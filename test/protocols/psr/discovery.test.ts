import { describe, expect, test } from 'vitest';
import { SETTINGS_FILE } from '../../../firmware/settings.ts';
import { BROADCAST, FROM, TO } from '../../../protocols/link/frame.ts';
import { MEMORY_FILE, ROUND } from '../../../protocols/memory.ts';
import { settingsFiles } from '../../../tools/build/settings-files.ts';
import { HOUR, MINUTE, SECOND, startMesh } from '../../support/mesh.ts';
import { faultyReadings, hopsDuring, line, ping, roundsOf, sentBy, settled } from './bench.ts';

/** Gives the coordinator the round that `lastRound()` names, at each boot. */
const withRound = (lastRound) => (parts, id) => ({
  router(context, ...rest) {
    if (id === 1) context.memory.values[ROUND] = lastRound();
    return parts.router(context, ...rest);
  },
});

describe('init broadcasts', () => {
  test('carry priorities 0, 1 and 2, and a battery node sends 3', async () => {
    const priorities = {};
    await settled({
      roles: 'CFUB',
      links: line(4),
      loses: (id) => id === 4,
      onBoot({ link, settings }) {
        const send = link.send;
        link.send = (frame) => {
          if (frame.to === BROADCAST)
            priorities[settings.id] = (frame.repack ? frame.repack() : frame.payload)[0] & 3;
          return send(frame);
        };
      },
    });
    expect(priorities).toEqual({ 1: 0, 2: 1, 3: 2, 4: 3 });
  });

  test('are passed on once a round by fixed and user nodes, and never by battery nodes', async () => {
    const mesh = await settled({ roles: 'CFUFB' });
    mesh.run(3 * HOUR);
    const rounds = roundsOf(mesh, 1, HOUR);
    expect(rounds).toHaveLength(13);
    for (const id of [2, 3, 4]) expect(roundsOf(mesh, id, HOUR)).toEqual(rounds);
    expect(roundsOf(mesh, 5)).toEqual([]);
    expect([2, 3, 4, 5].map(mesh.nextHop)).toEqual([1, 1, 1, 1]);
  });

  test('add up cost and name the weakest supply and the relays', async () => {
    const mesh = await settled({ roles: 'CFUF', links: line(4) });
    mesh.run(4 * HOUR);
    expect(sentBy(mesh, 4, 'init').at(-1).summary).toMatch(/weakest 2 cost 3(\.\d+)? via \[3,2\]/);
  });

  test('go on across the wrap of the round counter', async () => {
    const mesh = await settled({ roles: 'CFF', links: line(3), firmware: withRound(() => 247) });
    expect(hopsDuring(mesh, 3, 90 * MINUTE)).toEqual([2]);
    expect(roundsOf(mesh, 3).join()).toContain('254,255,0,1,2');
  });
});

describe('the coordinator', () => {
  test('goes on counting rounds after a reboot, and loses no reading', async () => {
    const mesh = await settled({ roles: 'CFB', links: line(3) });
    mesh.powerOff(1);
    mesh.run(20 * MINUTE);
    mesh.powerOn(1);
    mesh.runUntil(() => mesh.path(3).at(-1) === 1, 3 * MINUTE);
    mesh.run(HOUR);
    expect(roundsOf(mesh, 1)).toEqual(roundsOf(mesh, 1).map((_, index) => index + 1));
    expect(faultyReadings(mesh)).toBe(0);
  });

  test.each([0, 1, 2, 3, 100, 128, 200])(
    'can be replaced by one that is %i rounds behind',
    async (behind) => {
      let lastRound = 0;
      const mesh = await settled({ roles: 'CFFB', links: line(4), firmware: withRound(() => lastRound) });
      mesh.run(HOUR);
      lastRound = (roundsOf(mesh, 1).at(-1) - behind) & 255;
      mesh.powerOff(1);
      const { flash } = mesh.simulation.board(1);
      const { key } = JSON.parse(flash.read(SETTINGS_FILE));
      const files = settingsFiles(mesh.network, mesh.network.nodes[0], key, Date.UTC(2027, 0, 2));
      for (const copy of [0, 1]) flash.erase(MEMORY_FILE + copy);
      for (const [name, text] of Object.entries(files)) flash.write(name, text);
      mesh.powerOn(1);
      const replacedAtMs = mesh.simulation.nowMs;
      mesh.run(20 * MINUTE);
      expect(roundsOf(mesh, 3, replacedAtMs)).toContain(roundsOf(mesh, 1).at(-2));
      expect(ping(mesh, 4).status).toBe('applied');
      expect(faultyReadings(mesh)).toBe(0);
    },
  );
});

describe('a route', () => {
  test('expires when its next hop falls silent, though nothing is sent', async () => {
    const mesh = await settled({
      roles: 'CB',
      firmware: (_, id) => (id === 2 ? { role: () => () => {} } : {}),
    });
    mesh.powerOff(1);
    expect(mesh.runUntil(() => !mesh.nextHop(2), 41 * MINUTE)).toBeGreaterThan(25 * MINUTE);
  });

  test('is refreshed by acknowledgements when no init broadcast is heard', async () => {
    let isAsleep = false;
    const mesh = await settled({
      roles: 'CFB',
      links: line(3),
      reportEvery: '20m',
      loses: (id, frame) => isAsleep && id === 3 && frame[TO] === BROADCAST,
    });
    isAsleep = true;
    expect(hopsDuring(mesh, 3, 4 * HOUR)).toEqual([2]);
  });

  test('is ended by an acknowledgement from a next hop that has none, and the reading is kept', async () => {
    const mesh = await settled({ roles: 'CFB', links: line(3), reportEvery: '2m' });
    mesh.powerOff(1);
    mesh.runUntil(() => !mesh.nextHop(3), 5 * MINUTE);
    mesh.powerOn(1);
    expect(faultyReadings(mesh, 5 * MINUTE)).toBe(0);
  });
});

describe('the special broadcast', () => {
  test.each(['F', 'U', 'B'])('is sent by a lone %s node at growing intervals', async (role) => {
    const mesh = await settled({ roles: `C${role}`, links: '1-2:0' });
    mesh.run(2 * HOUR);
    const times = sentBy(mesh, 2, 'special broadcast').map(({ atMs }) => atMs);
    const gaps = times.slice(1).map((atMs, index) => atMs - times[index]);
    expect(gaps[0]).toBeLessThan(30 * SECOND);
    expect(Math.min(...gaps.slice(6))).toBeGreaterThan(2 * MINUTE);
    expect(Math.max(...gaps)).toBeLessThan(5.1 * MINUTE);
  });

  test('is not sent by a node with a powered route', async () => {
    const mesh = await settled({ roles: 'CUB', links: line(3) });
    mesh.run(3 * HOUR);
    expect(sentBy(mesh, 3, 'special broadcast', 10 * MINUTE)).toEqual([]);
  });

  test('gets no reply from a node without a route', async () => {
    const mesh = await settled({ roles: 'CBB', links: '2-3' });
    expect(hopsDuring(mesh, 2, HOUR)).toEqual([0]);
    expect(new Set(mesh.frames.filter(({ from }) => from > 1).map(({ summary }) => summary))).toEqual(
      new Set(['special broadcast']),
    );
  });

  test('gets no reply from a node whose route passes through the asker', async () => {
    const mesh = await settled({ roles: 'CBBBB', links: `${line(5)} 3>5` });
    mesh.run(3 * HOUR);
    const replies = [4, 5].flatMap((id) => sentBy(mesh, id, 'special reply'));
    expect(mesh.path(5)).toEqual([5, 4, 3, 2, 1]);
    expect(sentBy(mesh, 3, 'special broadcast', HOUR).length).toBeGreaterThan(0);
    expect(replies.filter(({ from, to }) => from === 5 && to === 3)).toEqual([]);
  });

  test('builds a chain of battery relays, with a fixed node at its end', async () => {
    const mesh = await startMesh({ roles: 'CBBBBF', links: line(6, 0.95) });
    mesh.run(2 * HOUR);
    expect(mesh.path(6)).toEqual([6, 5, 4, 3, 2, 1]);
    expect(faultyReadings(mesh)).toBe(0);
  });

  test('finds a battery relay for a node that hears the coordinator but is not heard', async () => {
    const mesh = await settled({
      roles: 'CBB',
      loses: (id, frame) => id === 1 && frame[FROM] === 3,
    });
    expect(hopsDuring(mesh, 3, 2 * HOUR)).toEqual([2]);
    expect(faultyReadings(mesh)).toBe(0);
  });
});
