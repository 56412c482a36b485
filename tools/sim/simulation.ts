import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createMockClock } from '../../hal/mock/clock.ts';
import type { BuiltBoards } from '../build/built-boards.ts';
import { House } from '../gateway/house.ts';
import type { CommandResult } from '../host-link/commands.ts';
import { HostLink } from '../host-link/host-link.ts';
import type { Action } from '../network/events.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import type { Place, Point } from '../network/path-loss.ts';
import { sensitivityDbm } from '../network/radio.ts';
import type { UpdateOrder } from '../update/status.ts';
import { Updates } from '../update/updates.ts';
import { UserError } from '../user-error.ts';
import { Air } from './air/air.ts';
import { withSupplyProbes } from './board/analog.ts';
import { Board } from './board/board.ts';
import { Tally } from './counting/tally.ts';
import { type EngineName, loadEngine } from './engine-names.ts';
import { AirFaults } from './faults/air-faults.ts';
import { actOnBoard } from './faults/board-faults.ts';
import type { Engine, EngineFactory } from './machine.ts';
import { Mobility } from './mobility.ts';
import { createRandomStream, type RandomStream } from './random-stream.ts';
import type { Report } from './report.ts';
import { MICROS_PER_MS, Scheduler } from './scheduler.ts';
import { createSniffer } from './sniffer.ts';
import type { TraceRecord } from './trace.ts';
import { Workshop } from './workshop.ts';

/** How long a run goes on after its duration, so that the last readings can arrive. */
export const GRACE_MS = 15 * 60_000;
export const DEFAULT_SEED = 1;

const RETRY_MS = 1000;
/** `simulate` reports progress and lets signals in this often, in virtual time. */
const SLICE_MS = 60_000;
/** How often the gateway looks for nodes that have fallen silent. */
const REVIEW_EVERY_MS = 10_000;

export interface SimulationOptions {
  /** By default `mock`. Tests may bring an engine of their own. */
  engine?: EngineName | EngineFactory;
  seed?: number;
  /** These nodes start on an earlier build, until they are flashed again. The engine is then `bundle` by default. */
  boards?: BuiltBoards;
}

/** Each record is emitted under its own type, and as `record`. */
type SimulationEvents = { [Kind in TraceRecord as Kind['type']]: [Kind] } & { record: [TraceRecord] };

/** A network of virtual boards. Nothing happens, not even power-on at time 0, until `runUntil` is called. */
export class Simulation extends EventEmitter<SimulationEvents> {
  /** On the coordinator's UART. Its clock is `nowMs`. */
  readonly host: HostLink;
  /** What a gateway on that link shows. */
  readonly house: House;
  readonly workshop: Workshop;
  /** A gateway on the link stops this, and runs its own. */
  readonly updates: Updates;
  private readonly scheduler = new Scheduler();
  private readonly boards = new Map<number, Board>();
  private readonly tally: Tally;
  private readonly random: RandomStream;
  private readonly airFaults: AirFaults;
  private readonly mobility: Mobility;
  private isHostPluggedIn = true;

  static async create(described: Network, options: SimulationOptions = {}): Promise<Simulation> {
    const network = withSupplyProbes(described);
    const { boards, engine: choice = boards ? 'bundle' : 'mock', seed = DEFAULT_SEED } = options;
    if (boards && choice === 'mock')
      throw new UserError('Built boards do not run on the mock engine. Choose bundle or espruino.');
    const createEngine = typeof choice === 'string' ? await loadEngine(choice) : choice;
    const engine = await createEngine(network);
    try {
      return new Simulation(network, engine, typeof choice === 'string' ? choice : 'custom', seed, boards);
    } catch (error) {
      engine.close();
      throw error;
    }
  }

  private constructor(
    readonly network: Network,
    private readonly engine: Engine,
    private readonly engineName: string,
    private readonly seed: number,
    built: BuiltBoards | undefined,
  ) {
    super();
    this.tally = new Tally(
      network,
      (id) => this.board(id),
      (id) => this.workshop.isUpToDate(this.nodeOf(id), this.board(id).flash),
      (id) => this.house.runningEntities(id),
    );
    this.workshop = new Workshop(network, engine, seed, built);
    this.random = createRandomStream(seed, 'board faults');
    const air = this.createAir();
    this.airFaults = new AirFaults(air, network, seed);
    this.mobility = new Mobility(air, network, seed);
    for (const node of network.nodes) {
      const board = this.createBoard(node, air);
      this.boards.set(node.id, board);
      this.install(node.id, built?.filesById.get(node.id));
      this.scheduler.at(0, () => board.powerOn());
    }
    this.host = new HostLink(
      (line) => this.isHostPluggedIn && this.board(network.coordinator).sendLine(line),
      createMockClock(
        () => this.scheduler.nowMicros,
        (delayMicros, handler) => {
          const event = this.scheduler.after(delayMicros, handler);
          return () => this.scheduler.cancel(event);
        },
      ),
    );
    this.host.on('message', (message) => this.tally.onHostMessage(message, this.nowMs));
    this.house = this.createHouse();
    this.updates = this.createUpdates();
    this.scheduler.at(0, () => this.host.start());
    for (const event of network.simulation.events) this.apply(event);
  }

  /** Whole milliseconds of virtual time. */
  get nowMs(): number {
    return Math.floor(this.scheduler.nowMicros / MICROS_PER_MS);
  }

  /** Throws what a firmware throws at boot, or later if it has set no error handler. */
  runUntil(ms: number): void {
    this.scheduler.runUntil(Math.round(ms * MICROS_PER_MS));
  }

  /** Schedules an event for its `atMs`. Without one, or if that has passed, the event happens at once. */
  apply({ atMs = 0, ...action }: Action & { atMs?: number }): void {
    for (const id of 'node' in action ? [action.node] : 'nodes' in action ? action.nodes : []) this.board(id);
    const atMicros = Math.round(atMs * MICROS_PER_MS);
    const { nowMicros } = this.scheduler;
    // At time 0 it must wait its turn behind the first power-on.
    if (atMicros <= nowMicros && nowMicros > 0) this.act(action);
    else this.scheduler.at(Math.max(atMicros, nowMicros), () => this.act(action));
  }

  hasBoard(id: number): boolean {
    return this.boards.has(id);
  }

  board(id: number): Board {
    const board = this.boards.get(id);
    if (!board) throw new RangeError(`${this.network.name} has no node ${id}.`);
    return board;
  }

  /** Whom the node last sent to, towards the coordinator, and was answered by. */
  nextHop(id: number): number | null {
    return this.tally.nextHop(id);
  }

  placeOf(id: number): Place | undefined {
    return this.mobility.placeOf(id);
  }

  moveNode(id: number, position: Point): void {
    this.mobility.move(id, position);
  }

  /** Leaves readings taken from now on out of the report. Earlier ones can still arrive. */
  stopCounting(): void {
    this.tally.stopCounting(this.nowMs);
  }

  report(): Report {
    const { engineName: engine, seed, nowMs: simulatedMs } = this;
    return this.tally.report({ engine, seed, simulatedMs, injectedFrames: this.airFaults.injectedFrames });
  }

  close(): void {
    this.engine.close();
  }

  private act(action: Action): void {
    const { scheduler, random } = this;
    this.record({
      type: 'event',
      atMicros: scheduler.nowMicros,
      node: 'node' in action ? action.node : 0,
      action,
    });
    if (action.kind === 'command') this.sendCommand(action);
    else if (action.kind === 'update' || action.kind === 'revoke') this.update(action);
    else if ('node' in action)
      actOnBoard(this.board(action.node), action, {
        scheduler,
        random,
        install: () => this.install(action.node),
      });
    else if ('nodes' in action || action.kind === 'link') this.airFaults.begin(action);
    else {
      this.isHostPluggedIn = action.kind === 'hostOn';
      if (!this.isHostPluggedIn) this.house.setCoordinatorConnected(false);
    }
  }

  private sendCommand({ node, command, lifetimeSeconds }: Extract<Action, { kind: 'command' }>): void {
    const sentAtMicros = this.scheduler.nowMicros;
    const done = (result: CommandResult): void => {
      this.tally.commands[result.status]++;
      if (result.cause === 'replaced') this.tally.commands.replaced++;
      this.record({
        type: 'command',
        atMicros: this.scheduler.nowMicros,
        node,
        command,
        sentAtMicros,
        ...result,
      });
    };
    this.house.give(node, command, done, lifetimeSeconds);
    this.tally.commands.sent++;
  }

  private nodeOf(id: number): NetworkNode {
    return this.network.nodes.find((node) => node.id === id)!;
  }

  private install(id: number, built?: Record<string, string>): void {
    this.workshop.flash(this.nodeOf(id), this.board(id).flash, this.nowMs, built);
  }

  /** As a user would, it tries again until the coordinator is there. */
  private update(action: Extract<Action, { kind: 'update' | 'revoke' }>): void {
    const { workshop, network } = this;
    if (this.engineName === 'mock')
      throw new UserError(
        `The "${action.kind}" event needs built boards. Choose the engine bundle or espruino.`,
      );
    if (!this.host.running && !this.house.isReleased(network.coordinator))
      return void this.scheduler.after(RETRY_MS * MICROS_PER_MS, () => this.update(action));
    if (action.kind === 'revoke') workshop.revoke(action.node);
    const order: UpdateOrder =
      action.kind === 'revoke'
        ? { keyOnly: true }
        : { nodes: action.nodes.length < network.nodes.length ? action.nodes : undefined };
    this.updates.start(order, workshop.images());
  }

  private createUpdates(): Updates {
    const { workshop } = this;
    const updates = new Updates(this.host, {
      home: this.house,
      keys: () => workshop.keys,
      archive: () => workshop.archive,
    });
    const shown = new Map<number, string>();
    updates.on('change', ({ nodes }) => {
      for (const { node, stage, text } of nodes) {
        if (shown.get(node) !== text)
          this.record({ type: 'update', atMicros: this.scheduler.nowMicros, node, stage, text });
        shown.set(node, text);
      }
    });
    return updates;
  }

  private createHouse(): House {
    const { scheduler } = this;
    const house = new House(this.network, () => this.nowMs);
    house.attach(this.host);
    house.on('state', (node, key, value) =>
      this.record({ type: 'state', atMicros: scheduler.nowMicros, node, key, value }),
    );
    house.on('availability', (node, online) =>
      this.record({ type: 'availability', atMicros: scheduler.nowMicros, node, online }),
    );
    const review = (): void => {
      house.review();
      scheduler.after(REVIEW_EVERY_MS * MICROS_PER_MS, review);
    };
    review();
    return house;
  }

  private createAir(): Air {
    const sniff = createSniffer(this.network, () => this.workshop.keys, this.engine.hasOwnRouter);
    return new Air(this.scheduler, {
      links: this.network.simulation.links,
      seed: this.seed,
      conditions: this.network.simulation.air,
      sensitivityDbm: sensitivityDbm(this.network.radio),
      onTransmission: (transmission) => {
        const { sender, frame, startMicros, airtimeMicros } = transmission;
        const info = sniff(frame);
        this.tally.onTransmission(transmission, info, this.nowMs);
        this.airFaults.replayer.overhear(frame);
        this.record({
          type: 'transmission',
          atMicros: startMicros,
          node: sender,
          airtimeMicros,
          info,
          bytes: frame,
        });
      },
    });
  }

  private createBoard(node: NetworkNode, air: Air): Board {
    const { id } = node;
    const { scheduler } = this;
    return new Board({
      node,
      air,
      seed: this.seed,
      referenceLoopMs: node.profile.measured?.referenceLoopMs ?? this.network.simulation.referenceLoopMs,
      createMachine: (board) => this.engine.createMachine(node, board),
      onPower: (change) => {
        if (change === 'off') this.tally.onPowerOff(id);
        this.record({ type: 'power', atMicros: scheduler.nowMicros, node: id, change });
      },
      onSerial: (text) => {
        this.record({ type: 'serial', atMicros: scheduler.nowMicros, node: id, text });
        if (id === this.network.coordinator && this.isHostPluggedIn) this.host.receive(text);
      },
      onOutput: (pin, high, level) =>
        this.record({
          type: 'output',
          atMicros: scheduler.nowMicros,
          node: id,
          pin,
          high,
          ...(level !== undefined && { level }),
        }),
      onGlitch: (pin) => this.record({ type: 'glitch', atMicros: scheduler.nowMicros, node: id, pin }),
      onSupplySampled: (supplyMillivolts) => {
        this.tally.onReadingTaken(id, scheduler.nowMicros / MICROS_PER_MS, supplyMillivolts);
        this.record({ type: 'reading', atMicros: scheduler.nowMicros, node: id, supplyMillivolts });
      },
    });
  }

  private record(record: TraceRecord): void {
    (this as EventEmitter).emit(record.type, record);
    this.emit('record', record);
  }
}

export interface SimulateOptions extends SimulationOptions {
  durationMs: number;
  onRecord?: (record: TraceRecord) => void;
  onProgress?: (doneMs: number, totalMs: number) => void;
  /** Ends the run early, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Counts the readings taken within `durationMs`, and runs on for `GRACE_MS` so that they can arrive. */
export async function simulate(network: Network, options: SimulateOptions): Promise<Report> {
  const totalMs = options.durationMs + GRACE_MS;
  const simulation = await Simulation.create(network, options);

  async function advanceTo(endMs: number): Promise<void> {
    for (let ms = simulation.nowMs; ms < endMs;) {
      ms = Math.min(endMs, ms + SLICE_MS);
      simulation.runUntil(ms);
      options.onProgress?.(ms, totalMs);
      await nextTurn();
      options.signal?.throwIfAborted();
    }
  }

  try {
    if (options.onRecord) simulation.on('record', options.onRecord);
    await advanceTo(Math.round(options.durationMs));
    simulation.stopCounting();
    await advanceTo(Math.round(totalMs));
    return simulation.report();
  } finally {
    simulation.close();
  }
}
