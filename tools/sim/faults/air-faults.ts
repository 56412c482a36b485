import type { Action } from '../../network/events.ts';
import type { Network } from '../../network/model.ts';
import type { Air } from '../air/air.ts';
import { type Modulation, modulationFor } from '../air/modulation.ts';
import { createRandomStream, type RandomStream } from '../random-stream.ts';
import { MICROS_PER_MS } from '../scheduler.ts';
import { createForeignNetwork, type FrameSource, Replayer } from './intruders.ts';

/** As from the next room. */
const INTRUDER_DBM = -75;

export type AirAction = Extract<Action, { nodes: number[]; forMs: number } | { kind: 'link' }>;

/** Carries out the events that happen in the air. */
export class AirFaults {
  /** Frames sent by foreign networks and replayers. */
  injectedFrames = 0;
  /** It has been listening to the whole network from the start. */
  readonly replayer: Replayer;
  private readonly foreignNetwork: FrameSource;
  private readonly modulation: Modulation;
  private readonly random: RandomStream;

  constructor(
    private readonly air: Air,
    network: Network,
    seed: number,
  ) {
    const ids = network.nodes.map(({ id }) => id);
    this.replayer = new Replayer(createRandomStream(seed, 'replayer'));
    this.foreignNetwork = createForeignNetwork(ids, createRandomStream(seed, 'foreign network'));
    this.modulation = modulationFor(network.radio.settings);
    this.random = createRandomStream(seed, 'intruders');
  }

  begin(action: AirAction): void {
    const { air } = this;
    if (action.kind === 'link') return action.links.forEach((link) => air.setLink(link));
    const forMicros = Math.round(action.forMs * MICROS_PER_MS);
    if (action.kind === 'partition') air.partition(action.nodes, forMicros);
    else if (action.kind === 'interference')
      air.inject(action.nodes, action.rssiDbm, this.modulation, forMicros);
    else {
      const source = action.kind === 'replay' ? this.replayer.next : this.foreignNetwork;
      this.sendUntil(air.scheduler.nowMicros + forMicros, source, action);
    }
  }

  private sendUntil(
    endMicros: number,
    source: FrameSource,
    action: { nodes: number[]; everyMs: number },
  ): void {
    const { air, modulation } = this;
    const atMicros =
      air.scheduler.nowMicros + Math.ceil((0.5 + this.random()) * action.everyMs * MICROS_PER_MS);
    if (atMicros > endMicros) return;
    air.scheduler.at(atMicros, () => {
      const frame = source();
      if (frame) {
        this.injectedFrames++;
        air.inject(action.nodes, INTRUDER_DBM, modulation, modulation.airtimeMicros(frame.length), frame);
      }
      this.sendUntil(endMicros, source, action);
    });
  }
}
