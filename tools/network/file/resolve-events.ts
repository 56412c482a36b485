import type { NodeCommand } from '../../../firmware/commands/manifest.ts';
import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import { entitiesOf, type Entity } from '../entities.ts';
import { valueName } from '../find-device.ts';
import { isOutput } from '../device.ts';
import { levelForm, readLevel } from '../output-levels.ts';
import { UserError } from '../../user-error.ts';
import { type PlacedDevice, placeDevices } from '../channels.ts';
import { lifetimeFor } from '../command-lifetime.ts';
import {
  type Action,
  ACTIONS,
  DETAILS,
  type EventEntry,
  eventSchema,
  OUTPUT_VALUES,
  type SimulationEvent,
} from '../events.ts';
import type { NetworkRadio } from '../model.ts';
import { rssiForDelivery } from '../path-loss.ts';
import type { Topology } from '../routes.ts';
import { fold, quote, type Report, suggestion } from '../text/problems.ts';
import { validate } from '../text/validate.ts';
import { namesOf } from '../text/values.ts';
import { nodeFinder } from './nodes.ts';

const DEFAULTS = { pressMs: 200, outageMs: 5000, frameEveryMs: 5000, interferenceDbm: -40 };
const SHORTEST_FRAME_GAP_MS = 100;

type Kind = keyof typeof ACTIONS;
type Detail = keyof typeof DETAILS;

/** Ends the reading of an event whose mistake has been reported. */
class Abandoned extends Error {}

/** Reads one entry, and notes which of its details had a use. */
class EventReader {
  readonly used = new Set<Detail>();

  constructor(
    private readonly entry: EventEntry,
    private readonly kind: Kind,
    private readonly network: Topology & { radio: NetworkRadio },
    private readonly report: Report,
  ) {}

  read(): Action {
    const { kind } = this;
    switch (kind) {
      case 'deaf':
        return { kind, node: this.node(), fault: this.may('fault') ?? 'hearsNothing' };
      case 'radioMissing':
      case 'storageFull':
        return { kind, node: this.node(), forMs: this.must('for') };
      case 'tornWrite':
        return { kind, node: this.node(), forMs: this.may('for') ?? DEFAULTS.outageMs };
      case 'interference':
        return {
          kind,
          nodes: this.nodes(),
          forMs: this.must('for'),
          rssiDbm: this.may('rssi') ?? DEFAULTS.interferenceDbm,
        };
      case 'foreignNetwork':
      case 'replay':
        return {
          kind,
          nodes: this.nodes(),
          forMs: this.must('for'),
          everyMs: this.frameGapMs(),
        };
      case 'partition':
        return { kind, nodes: this.nodes(), forMs: this.must('for') };
      case 'update':
        return { kind, nodes: this.nodes() };
      case 'link':
        return this.link();
      case 'host':
        return { kind: this.entry.host === 'off' ? 'hostOff' : 'hostOn' };
      case 'press':
        return {
          kind,
          node: this.node(),
          pin: this.device().device.pin,
          forMs: this.may('for') ?? DEFAULTS.pressMs,
        };
      case 'pulses':
        return {
          kind,
          node: this.node(),
          pin: this.device().device.pin,
          count: this.must('count'),
          everyMs: this.must('every'),
        };
      case 'setInput':
        return {
          kind,
          node: this.node(),
          pin: this.device().device.pin,
          high: this.must('level') === 'high',
        };
      case 'setSensor':
        return this.sensorSetting();
      case 'command': {
        const [node, lifetimeMs] = [this.node(), this.may('lifetime')];
        const lifetimeSeconds = lifetimeMs ? Math.round(lifetimeMs / 1000) : lifetimeFor(this.network, node);
        return { kind, node, command: this.command(), lifetimeSeconds };
      }
      default:
        return { kind, node: this.node() };
    }
  }

  private fail(key: Kind | Detail, message: string): never {
    this.report([key], message);
    throw new Abandoned();
  }

  private may<Key extends Detail>(key: Key): EventEntry[Key] {
    this.used.add(key);
    return this.entry[key];
  }

  private must<Key extends Detail>(key: Key): NonNullable<EventEntry[Key]> {
    return this.may(key) ?? this.fail(key, `"${this.kind}" needs this key. ${DETAILS[key].description}`);
  }

  private find(reference: string): number {
    const id = nodeFinder(this.network.nodes)(reference, [this.kind], this.report);
    if (id === undefined) throw new Abandoned();
    return id;
  }

  private node(): number {
    return this.find(this.entry[this.kind] as string);
  }

  private nodes(): number[] {
    const references = this.entry[this.kind] as string[];
    if (fold(references.join()) === 'all') return this.network.nodes.map(({ id }) => id);
    return [...new Set(references.map((reference) => this.find(reference)))];
  }

  private device(): PlacedDevice {
    const id = this.node();
    const name = this.must('device');
    const placed = placeDevices(this.network.nodes.find((node) => node.id === id)!);
    const names = placed.map(({ device }) => device.name);
    return (
      placed.find(({ device }) => fold(device.name) === fold(name)) ??
      this.fail(
        'device',
        `node ${id} has no ${quote(name)}. ${suggestion(name, names)}It has: ${names.join(', ') || 'none'}.`,
      )
    );
  }

  private sensorSetting(): Action {
    const [node, name, to] = [this.node(), this.must('device'), this.must('to')];
    const entities = entitiesOf(this.network.nodes.find(({ id }) => id === node)!).filter(
      ({ kind }) => kind === 'sensor',
    );
    const isWhole = ({ device }: Entity): boolean => typeof to === 'string' || device.quantities.length === 1;
    const entity =
      entities.find((each) => fold(valueName(each)) === fold(name)) ??
      entities.find((each) => isWhole(each) && fold(each.device.name) === fold(name));
    const names = entities.map((each) => valueName(each));
    if (!entity)
      this.fail(
        'device',
        `node ${node} has no value ${quote(name)}. ${suggestion(name, names)}It has: ${names.join(', ') || 'none'}.`,
      );
    const { device, factor = 1, offset = 0 } = entity;
    const { levelsFor = {} } = DEVICE_TYPES[device.type];
    const levelFor =
      levelsFor[device.quantities.length === 1 ? '' : entity.name.slice(device.name.length + 1)];
    if (typeof to === 'string' ? Object.keys(levelsFor).length === 0 : !levelFor)
      this.fail('device', `the simulator cannot set ${quote(name)}.`);
    const level = typeof to === 'string' ? to : levelFor!((to - offset) / factor, device.options);
    return { kind: 'setSensor', node, device: device.name, level };
  }

  private frameGapMs(): number {
    const everyMs = this.may('every') ?? DEFAULTS.frameEveryMs;
    if (everyMs < SHORTEST_FRAME_GAP_MS)
      this.fail('every', `frames cannot come that fast. Write ${SHORTEST_FRAME_GAP_MS}ms or more.`);
    return everyMs;
  }

  private link(): Action {
    const [from, to, ...others] = this.nodes();
    if (to === undefined || others.length > 0)
      this.fail('link', 'a link has two ends. Write two nodes, such as [2, 3].');
    const delivery = this.must('delivery');
    const link = {
      from,
      to,
      delivery,
      rssiDbm: this.may('rssi') ?? rssiForDelivery(delivery, this.network.radio),
    };
    const isOneWay = this.may('direction') === 'forward';
    return { kind: 'link', links: isOneWay ? [link] : [link, { ...link, from: to, to: from }] };
  }

  private command(): NodeCommand {
    const type = this.must('do');
    if (type === 'setInterval') return { type, seconds: Math.ceil(this.must('every') / 1000) };
    if (type !== 'on' && type !== 'off' && type !== 'toggle' && type !== 'set') return { type };
    const { device, channel } = this.device();
    if (!isOutput(device)) {
      // A run can show that a node refuses this.
      if (type !== 'set') return { type: 'setOutput', channel, value: OUTPUT_VALUES[type] };
      this.fail('device', `${quote(device.name)} is not an output. Name one.`);
    }
    const value = readLevel(device, type === 'set' ? `${this.must('value')}` : type);
    if (value === undefined)
      this.fail(
        type === 'set' ? 'value' : 'do',
        `${quote(device.name)} takes ${levelForm(device)}. Write one of those.`,
      );
    return { type: 'setOutput', channel, value };
  }
}

/** In order of time. */
export function resolveEvents(
  entries: EventEntry[],
  network: Topology & { radio: NetworkRadio },
  reportInFile: Report,
): SimulationEvent[] {
  const events = entries.flatMap((entry, index): SimulationEvent[] => {
    const report: Report = (path, message) => reportInFile(['simulation', 'events', index, ...path], message);
    const kinds = namesOf(ACTIONS).filter((kind) => entry[kind] !== undefined);
    if (kinds.length !== 1) {
      report([], `an event does exactly one thing. Give it one of ${namesOf(ACTIONS).join(', ')}.`);
      return [];
    }
    const reader = new EventReader(entry, kinds[0], network, report);
    try {
      const action = reader.read();
      for (const key of namesOf(DETAILS)) {
        if (entry[key] !== undefined && !reader.used.has(key))
          report([key], `this "${kinds[0]}" event has no use for it. Take it out.`);
      }
      return [{ atMs: entry.at, ...action }];
    } catch (error) {
      if (error instanceof Abandoned) return [];
      throw error;
    }
  });
  return events.sort((a, b) => a.atMs - b.atMs);
}

/** One event as the network file would have it, but with `at` optional. Throws a UserError for a mistake. */
export function parseEvent(event: object, network: Topology & { radio: NetworkRadio }): SimulationEvent {
  const refuse: Report = (path, message) => {
    const key = path.findLast((step) => typeof step === 'string' && step in event);
    throw new UserError(key === undefined ? message : `${String(key)}: ${message}`);
  };
  return resolveEvents([validate(eventSchema, { at: '0s', ...event }, refuse)!], network, refuse)[0];
}
