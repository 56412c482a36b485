import { describe, expect, test } from 'vitest';
import { MAX_COMMANDS } from '../../protocols/delivery/commander.ts';
import { describeOnEspruino } from '../support/espruino.ts';
import { HOUR, MINUTE, SECOND } from '../support/mesh.ts';
import { BUTTON, FAN, FAN_PIN, HALL, LANDING, LIGHT, LIGHT_PIN, PORCH, SHED, startHome } from './home.ts';

const set = (value, channel = LIGHT) => ({ type: 'setOutput', channel, value });
const statuses = (results) => results.map(({ status }) => status);

function everyCommand(engine) {
  test('every command does its work three hops away', async () => {
    const home = await startHome({ engine });
    expect([home.isHigh(LIGHT_PIN), home.isHigh(FAN_PIN)]).toEqual([false, false]);
    expect(statuses(home.commands(SHED, [set('toggle'), set('toggle'), set(7), set(0, FAN)]))).toEqual(
      Array(4).fill('applied'),
    );
    expect(home.switched()).toEqual([true, false, true]);
    expect(home.isHigh(FAN_PIN)).toBe(true);
    expect(statuses(home.commands(SHED, [set(1, BUTTON), set(1, 200)]))).toEqual(['refused', 'refused']);
    expect(home.commands(SHED, [{ type: 'ping' }])).toEqual([{ status: 'applied', relays: [LANDING, HALL] }]);
    expect(home.commands(HALL, [{ type: 'ping' }])).toEqual([{ status: 'applied', relays: [] }]);

    expect(home.command(SHED, { type: 'setInterval', seconds: 70_000 })).toBe('applied');
    home.run(MINUTE);
    const readings = home.takenAtMs(SHED).length;
    expect(home.command(SHED, { type: 'readNow' })).toBe('applied');
    home.run(6 * MINUTE);
    expect(home.takenAtMs(SHED)).toHaveLength(readings + 1);
    expect(home.heard('event', SHED).map(({ channel, value }) => [channel, value])).toEqual([
      [LIGHT, 1],
      [LIGHT, 0],
      [LIGHT, 1],
      [FAN, 0],
    ]);

    // What the coordinator drops now must come from the outbox that the reboot preserved.
    home.act('hostOff');
    for (let press = 0; press < 14; press++) home.press(SHED);
    home.simulation.host.command(SHED, { type: 'reboot' }, () => {});
    home.act('hostOn');
    home.run(12 * MINUTE);
    expect(home.heard('health', SHED).at(-1)).toMatchObject({ boots: 2, resetCause: 'command', errors: 0 });
    expect([home.isHigh(LIGHT_PIN), home.isHigh(FAN_PIN)]).toEqual([false, false]);
    expect(home.heard('event', SHED).filter(({ channel }) => channel === BUTTON)).toHaveLength(14);
    home.expectAllDelivered();
  });
}

describe('mock engine', () => everyCommand('mock'));
describe('bundle engine', () => everyCommand('bundle'));
describeOnEspruino('espruino engine', () => everyCommand('espruino'));

test('a commanded interval outlasts a power cut', async () => {
  const home = await startHome();
  expect(home.command(SHED, { type: 'setInterval', seconds: 90 })).toBe('applied');
  home.powerCycle(SHED);
  home.run(20 * MINUTE);
  const [earlier, later] = home.takenAtMs(SHED).slice(-2);
  expect((later - earlier) / SECOND).toBeCloseTo(90, 0);
});

test.each([1, 2, 3])('commands are applied once and in order over poor links (seed %i)', async (seed) => {
  const home = await startHome({ seed, delivery: 0.7, settleMs: 20 * MINUTE });
  const commands = Array(4).fill(set('toggle'));
  const results = home.commands(SHED, [...commands, ...commands, ...commands], 900);
  expect(statuses(results)).toEqual(Array(12).fill('applied'));
  expect(home.switched()).toEqual(Array.from({ length: 12 }, (_, index) => index % 2 === 0));
});

test('a command whose answer is lost is not applied again, not even after a power cut', async () => {
  const home = await startHome();
  home.simulation.once('output', () => home.act('partition', { nodes: [SHED], forMs: 20 * SECOND }));
  home.act('powerOff', { node: SHED, atMs: home.simulation.nowMs + 10 * SECOND });
  home.act('powerOn', { node: SHED, atMs: home.simulation.nowMs + 11 * SECOND });
  expect(home.command(SHED, set('toggle'), 600)).toBe('applied');
  expect(home.switched().filter((high) => high)).toHaveLength(1);
});

test('a command given after a reboot is applied after it', async () => {
  const home = await startHome();
  expect(statuses(home.commands(SHED, [{ type: 'reboot' }, set(1)]))).toEqual(['applied', 'applied']);
  home.run(MINUTE);
  expect(home.simulation.board(SHED).resets).toBe(1);
  expect(home.isHigh(LIGHT_PIN)).toBe(true);
});

test('a toggle that the coordinator missed in its restart holds up no other command', async () => {
  const home = await startHome();
  const results = [];
  const give = (value) => home.simulation.house.give(SHED, set(value), (result) => results.push(result));
  home.act('powerOff', { node: 1 });
  home.act('powerOn', { node: 1 });
  give('toggle');
  home.run(10 * SECOND);
  give(1);
  home.run(20 * SECOND);
  expect(statuses(results)).toEqual(['applied']);
  home.run(2 * MINUTE);
  expect(statuses(results)).toEqual(['applied', 'unconfirmed']);
});

test('a command expires rather than arrive late', async () => {
  const home = await startHome();
  home.act('partition', { nodes: [SHED], forMs: 40 * SECOND });
  expect(statuses(home.commands(SHED, [set('toggle'), set('toggle')], 20))).toEqual([
    'unconfirmed',
    'notSent',
  ]);
  home.run(HOUR);
  expect(home.switched()).toEqual([]);
  expect(home.command(SHED, set(1))).toBe('applied');
});

test('a command expires while it waits for the serial cable', async () => {
  const home = await startHome();
  home.act('hostOff');
  expect(statuses(home.commands(SHED, [set('toggle'), set('toggle')]))).toEqual(['unconfirmed', 'notSent']);
  home.act('hostOn');
  home.run(10 * MINUTE);
  expect(home.switched()).toEqual([]);
});

test('a dead node fails its own commands and holds up no others', async () => {
  const home = await startHome();
  home.act('powerOff', { node: PORCH });
  const results = [];
  home.simulation.host.command(PORCH, { type: 'ping' }, (result) => results.push(result));
  expect(home.command(SHED, set(1), 15)).toBe('applied');
  home.run(2 * MINUTE);
  expect(statuses(results)).toEqual(['unconfirmed']);
});

test('long-lived commands for absent nodes keep no light from switching', async () => {
  const home = await startHome();
  const results = [];
  for (let node = 100; node < 130; node++)
    home.simulation.host.command(node, { type: 'ping' }, (result) => results.push(result), 1800);
  home.run(MINUTE);
  expect(home.command(SHED, set(1), 15)).toBe('applied');
  expect(results).toEqual([]);
});

test('a full queue turns commands away, and says so', async () => {
  const home = await startHome();
  home.act('powerOff', { node: PORCH });
  const results = [];
  for (let count = 0; count < MAX_COMMANDS + 2; count++)
    home.simulation.host.command(PORCH, { type: 'ping' }, (result) => results.push(result));
  home.run(20 * SECOND);
  expect(statuses(results)).toEqual(['notSent', 'notSent']);
});

test.each(
  [1, HALL, LANDING, SHED].flatMap((node) => [
    [node, 'reboots'],
    [node, 'is replaced'],
  ]),
)('a command gets through just after node %i %s', async (node, how) => {
  for (const seed of [1, 2, 3]) {
    const home = await startHome({ seed, delivery: 0.95, settleMs: HOUR });
    expect(home.command(SHED, set(0))).toBe('applied');
    if (how === 'reboots') home.powerCycle(node);
    else home.act('replace', { node });
    // A new board ignores commands from its first seconds, which its predecessor may have applied.
    home.run((node === SHED && how !== 'reboots' ? 20 : 3) * SECOND);
    expect([seed, home.command(SHED, set('toggle'))]).toEqual([seed, 'applied']);
    expect(home.switched()).toEqual([true]);
  }
});

test('a power cut as a command is applied does not make it happen twice', async () => {
  const home = await startHome();
  home.simulation.once('output', () => {
    home.act('powerOff', { node: SHED });
    home.act('powerOn', { node: SHED, atMs: home.simulation.nowMs + SECOND });
  });
  expect(home.command(SHED, set('toggle'), 600)).toBe('unconfirmed');
  expect(home.switched().filter((high) => high)).toHaveLength(1);
});

test('a level replaces those that wait, and "on" keeps the brightness before it', async () => {
  const home = await startHome();
  const results = home.commands(SHED, [set('toggle'), set(1), set(9), set(0, FAN), set(1)]);
  expect(results.map(({ status, cause }) => cause ?? status)).toEqual([
    'replaced',
    ...Array(4).fill('applied'),
  ]);
});

test('a full queue drops an older command, and never the newest', async () => {
  const home = await startHome();
  const results = home.commands(SHED, [...Array(20).fill({ type: 'ping' }), set(1)], 300);
  expect(statuses(results).filter((status) => status === 'notSent')).toHaveLength(5);
  expect(home.isHigh(LIGHT_PIN)).toBe(true);
});
