import type { FrameInfo } from '../../../protocols/decoder.ts';
import { channelsOf, type HostMessage, type ValuedMessage } from '../../host-link/host-messages.ts';
import { type Entity, wholeValues } from '../../network/entities.ts';
import type { Network, NetworkNode } from '../../network/model.ts';
import type { Transmission } from '../air/receiver.ts';
import type { Board } from '../board/board.ts';
import {
  type CommandCounts,
  dataFramesOverIdeal,
  lifeFigures,
  type NodeReport,
  type Report,
  REPORT_VERSION,
} from '../report.ts';
import { MICROS_PER_MS } from '../scheduler.ts';
import { FirstTries } from './first-tries.ts';
import { type ReadingCounts, ReadingLedger } from './readings.ts';
import { Traffic } from './traffic.ts';

/** Counts what the air, the boards and the host see of a run, and makes its report. */
export class Tally {
  readonly commands: CommandCounts = {
    sent: 0,
    applied: 0,
    refused: 0,
    unconfirmed: 0,
    notSent: 0,
    replaced: 0,
  };
  private readonly readings = new ReadingLedger();
  private readonly traffic = new Traffic();
  private readonly firstTries = new FirstTries();
  private readonly errors = new Map<number, Set<string>>();
  private readonly failures = new Map<number, Record<string, number>>();
  private airtimeMicros = 0;
  private failedValues = 0;
  private failedBindings = 0;
  private countedUntilMs: number | undefined;

  constructor(
    private readonly network: Network,
    private readonly board: (id: number) => Board,
    private readonly isUpToDate: (id: number) => boolean,
    private readonly entitiesOn: (id: number) => Entity[],
  ) {}

  onTransmission({ sender, airtimeMicros }: Transmission, info: FrameInfo, nowMs: number): void {
    this.traffic.observe(sender, info);
    this.firstTries.observe(sender, info, nowMs);
    this.airtimeMicros += airtimeMicros;
  }

  onReadingTaken(id: number, atMs: number, supplyMillivolts: number): void {
    this.readings.taken(id, atMs, supplyMillivolts);
  }

  onHostMessage(message: HostMessage, nowMs: number): void {
    if (message.type === 'bindingFailed') this.failedBindings++;
    if (message.type === 'error')
      this.errors.set(message.node, (this.errors.get(message.node) ?? new Set<string>()).add(message.text));
    if (message.type === 'reading' || message.type === 'values') this.countFailedValues(message);
    if (message.type === 'reading')
      this.readings.arrived(message, nowMs, this.firstTries.wasRepaired(message.node, message.id));
    else if (message.type === 'repeat') this.readings.repeated(message.node);
  }

  onPowerOff(id: number): void {
    this.traffic.of(id).loseRoute();
  }

  stopCounting(nowMs: number): void {
    this.countedUntilMs ??= nowMs;
    this.readings.stopCounting();
  }

  nextHop(id: number): number | null {
    return this.board(id).isPowered ? this.traffic.of(id).nextHop : null;
  }

  report(run: Pick<Report, 'engine' | 'seed' | 'simulatedMs' | 'injectedFrames'>): Report {
    const { network, readings, traffic } = this;
    const nodes = network.nodes.map((node) => this.reportOn(node, run.simulatedMs));
    const total = (figure: keyof ReadingCounts): number => nodes.reduce((sum, node) => sum + node[figure], 0);
    return {
      version: REPORT_VERSION,
      network: network.name,
      protocol: network.protocol,
      engine: run.engine,
      seed: run.seed,
      durationMs: this.countedUntilMs ?? run.simulatedMs,
      simulatedMs: run.simulatedMs,
      readings: {
        sent: total('sent'),
        delivered: total('delivered'),
        deliveredByRouter: total('deliveredByRouter'),
        duplicates: total('duplicates'),
        unmatched: readings.unmatched,
        failedValues: this.failedValues,
        latencyMs: readings.latencyMs.spread(),
        timestampErrorMs: readings.timestampErrorMs.spread(),
      },
      frames: { ...traffic.frames },
      airtimeMs: Math.round(this.airtimeMicros / MICROS_PER_MS),
      dataFramesOverIdeal: dataFramesOverIdeal(network, nodes, traffic.frames),
      injectedFrames: run.injectedFrames,
      commands: { ...this.commands },
      bindings: { failed: this.failedBindings },
      nodes,
    };
  }

  private countFailedValues(message: ValuedMessage): void {
    const { first, values } = channelsOf(message);
    if (!values.includes(null)) return;
    const counts = this.failures.get(message.node) ?? (Object.create(null) as Record<string, number>);
    this.failures.set(message.node, counts);
    for (const [{ name, kind }, value] of wholeValues(this.entitiesOn(message.node), first, values)) {
      // A cover that has yet to find an end has not failed.
      if (value !== null || kind === 'cover') continue;
      counts[name] = (counts[name] ?? 0) + 1;
      this.failedValues++;
    }
  }

  private reportOn(node: NetworkNode, elapsedMs: number): NodeReport {
    const { id, name, role } = node;
    const { resets, maxDutyCycle } = this.board(id);
    const { forwarded, frames } = this.traffic.of(id);
    return {
      id,
      name,
      role,
      nextHop: this.nextHop(id),
      ...this.readings.counts(id),
      forwarded,
      frames,
      resets,
      failedValues: { ...this.failures.get(id) },
      errors: [...(this.errors.get(id) ?? [])],
      upToDate: this.isUpToDate(id),
      maxDutyCycle,
      ...lifeFigures(node, this.board(id), elapsedMs),
    };
  }
}
