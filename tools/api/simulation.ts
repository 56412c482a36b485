// The simulator as the package exports it: without its boards, air and host link, which are free to change.
import * as simulator from '../sim/simulation.ts';
import type { EventEmitter } from 'node:events';
import type { RouterFactory } from '../../protocols/router.ts';
import { readBuiltBoards } from '../build/built-boards.ts';
import { House } from '../gateway/house.ts';
import type { KeyedEntity } from '../gateway/keys.ts';
import { isActiveLow, isInput, isOutput } from '../network/device.ts';
import { mentionAll } from '../network/figures.ts';
import { nodeFinder } from '../network/file/nodes.ts';
import { parseEvent } from '../network/file/resolve-events.ts';
import type { Network } from '../network/model.ts';
import { fold, quote } from '../network/text/problems.ts';
import type { EngineName } from '../sim/engine-names.ts';
import { createMockEngine } from '../sim/engines/mock.ts';
import type { Report as FullReport } from '../sim/report.ts';
import type { TraceRecord } from '../sim/trace.ts';
import { UserError } from '../user-error.ts';

export interface SimulationOptions {
  /** The same seed gives the same run. By default 1. */
  seed?: number;
  /** By default `mock`. */
  engine?: EngineName;
  /** Runs on every node, in place of the network's protocol. */
  router?: RouterFactory;
  /** A folder that `build` wrote. Nodes that have a subfolder there start on those files. */
  boards?: string;
}

/** What `sim --json` prints. */
export type Report = FullReport;

/** A network of virtual boards, which stands still between calls. */
export interface Simulation {
  /** Whole milliseconds of virtual time. */
  readonly nowMs: number;
  runUntil(ms: number): void;
  /** Calls back with each line of this type that a trace would have. Returns what ends that. */
  on<Type extends TraceRecord['type']>(
    type: Type,
    listener: (record: Extract<TraceRecord, { type: Type }>) => void,
  ): () => void;
  /** An event as the network file spells it. Without `at` it happens now. */
  apply(event: Record<string, unknown>): void;
  /** What the gateway shows for an entity, by its key or name: null if it has failed, undefined until it is known. */
  value(node: number | string, entity: string): number | null | undefined;
  isAvailable(node: number | string): boolean;
  /** What an input's or output's pin really says, in the terms of `value`. */
  pin(node: number | string, device: string): number;
  /** Leaves readings taken from now on out of the report. Earlier ones can still arrive. */
  stopCounting(): void;
  report(): Report;
  /** Ends the engine's processes, if it has any. */
  close(): void;
}

function settle(
  network: Network,
  { seed, engine, router, boards }: SimulationOptions,
): simulator.SimulationOptions {
  if (!router)
    return { seed, engine, boards: boards === undefined ? undefined : readBuiltBoards(boards, network) };
  if (boards !== undefined)
    throw new UserError('Built boards have their own router. Give either "boards" or "router".');
  if (engine && engine !== 'mock')
    throw new UserError(`A router of your own runs only on the mock engine, not on ${engine}.`);
  const sleepers = network.nodes.filter(({ sleeps }) => sleeps);
  if (sleepers.length > 0)
    throw new UserError(
      `A router of your own needs every node to listen. Give "sleep: false" to ${mentionAll(sleepers)}.`,
    );
  return { seed, engine: (probed) => createMockEngine(probed, router) };
}

function labelled(report: FullReport, { router }: SimulationOptions): Report {
  return router ? { ...report, protocol: 'custom', engine: 'mock' } : report;
}

function idOf({ nodes }: Network, reference: number | string): number {
  return nodeFinder(nodes)(`${reference}`, [], (_, message) => {
    throw new UserError(message);
  })!;
}

function entityOf(house: House, id: number, wanted: string): KeyedEntity {
  const entities = house.entities(id);
  const found =
    entities.find(({ key }) => key === wanted) ?? entities.find(({ name }) => fold(name) === fold(wanted));
  if (found) return found;
  throw new UserError(
    `Node ${id} has no ${quote(wanted)}. It has: ${entities.map(({ key }) => key).join(', ') || 'none'}.`,
  );
}

export const Simulation = {
  async create(network: Network, options: SimulationOptions = {}): Promise<Simulation> {
    const simulation = await simulator.Simulation.create(network, settle(network, options));
    const { house } = simulation;
    return {
      on(type, listener) {
        (simulation as EventEmitter).on(type, listener);
        return () => void (simulation as EventEmitter).off(type, listener);
      },
      apply: (event) => simulation.apply(parseEvent(event, network)),
      value(node, name) {
        const id = idOf(network, node);
        return house.node(id).values[entityOf(house, id, name).key]?.value;
      },
      isAvailable: (node) => house.node(idOf(network, node)).available,
      pin(node, name) {
        const id = idOf(network, node);
        const [board, { device }] = [simulation.board(id), entityOf(house, id, name)];
        if (isOutput(device)) return board.outputLevel(device);
        if (isInput(device)) return Number(board.gpio.readPulledUp(device.pin) !== isActiveLow(device));
        throw new UserError(`${quote(name)} is neither an input nor an output.`);
      },
      get nowMs(): number {
        return simulation.nowMs;
      },
      runUntil: (ms) => simulation.runUntil(ms),
      stopCounting: () => simulation.stopCounting(),
      report: () => labelled(simulation.report(), options),
      close: () => simulation.close(),
    };
  },
};

/** Counts the readings taken within `durationMs`, and runs on for 15 minutes so that they can arrive. */
export async function simulate(
  network: Network,
  options: SimulationOptions & { durationMs: number },
): Promise<Report> {
  const { durationMs } = options;
  if (!(Number.isFinite(durationMs) && durationMs > 0))
    throw new UserError(`durationMs must be a number of milliseconds above 0, not ${durationMs}.`);
  return labelled(await simulator.simulate(network, { ...settle(network, options), durationMs }), options);
}
