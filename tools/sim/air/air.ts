import { MAX_FRAME_BYTES } from '../../../hal/radio.ts';
import type { AirConditions, RadioLink } from '../../network/model.ts';
import { deliveryWith, fadedDelivery } from '../../network/path-loss.ts';
import { createRandomStream, type RandomStream } from '../random-stream.ts';
import type { Scheduler } from '../scheduler.ts';
import type { Modulation } from './modulation.ts';
import { Receiver, type Signal, type Transmission } from './receiver.ts';
import { createLuck, Fading } from './weather.ts';

const CAPTURE_MARGIN_DB = 6;
const DB_PER_DOUBLING = 1;

export interface AirOptions {
  links: RadioLink[];
  seed: number;
  conditions?: AirConditions;
  /** Below which fading costs frames, whatever a link's listed delivery. */
  sensitivityDbm?: number;
  /** `Infinity` turns capture off: any overlap destroys both frames. */
  captureMarginDb?: number;
  /** Called as each frame begins. */
  onTransmission?: (transmission: Transmission) => void;
}

const milliwattsOf = (dbm: number): number => 10 ** (dbm / 10);

interface Path {
  to: number;
  receiver: Receiver;
  delivery: number;
  rssiDbm: number;
  milliwatts: number;
  luck(nowMicros: number): number;
  fading?: Fading;
}

/** Carries each transmission along its sender's links, so that a frame costs the same in any size of network. */
export class Air {
  private readonly receivers = new Map<number, Receiver>();
  private readonly pathsFrom = new Map<number, Path[]>();
  private readonly fadings = new Map<string, Fading>();
  private readonly detectionRandom: RandomStream;
  private readonly islands: Set<number>[] = [];

  constructor(
    readonly scheduler: Scheduler,
    private readonly options: AirOptions,
  ) {
    this.detectionRandom = createRandomStream(options.seed, 'detection');
    for (const link of options.links) this.setLink(link);
  }

  /** Adds one direction of a link or changes it, from the next frame on. */
  setLink({ from, to, delivery, rssiDbm }: RadioLink): void {
    const paths = this.pathsFrom.get(from) ?? [];
    this.pathsFrom.set(from, paths);
    const quality = { delivery, rssiDbm, milliwatts: milliwattsOf(rssiDbm) };
    const known = paths.find((path) => path.to === to);
    if (known) Object.assign(known, quality);
    else
      paths.push({
        to,
        receiver: this.receiver(to),
        luck: createLuck(
          createRandomStream(this.options.seed, `link/${from}/${to}`),
          this.options.conditions?.burstMs,
        ),
        fading: this.fadingBetween(from, to),
        ...quality,
      });
  }

  /** What a radio's activity detection reports, given the truth. */
  detects(isBusy: boolean): boolean {
    const { missedDetection = 0, falseDetection = 0 } = this.options.conditions ?? {};
    return this.detectionRandom() < (isBusy ? missedDetection : falseDetection) ? !isBusy : isBusy;
  }

  /** No frame that begins in this time passes between these nodes and the others. */
  partition(nodes: number[], forMicros: number): void {
    const island = new Set(nodes);
    this.islands.push(island);
    this.scheduler.after(forMicros, () => this.islands.splice(this.islands.indexOf(island), 1));
  }

  /** A signal from outside the network, at these nodes. Without a frame it is noise, which only disturbs. */
  inject(
    nodes: number[],
    rssiDbm: number,
    modulation: Modulation,
    airtimeMicros: number,
    frame?: Uint8Array,
  ): void {
    const startMicros = this.scheduler.nowMicros;
    const transmission = {
      sender: 0,
      frame: frame ?? new Uint8Array(),
      startMicros,
      airtimeMicros,
      modulation,
    };
    const milliwatts = milliwattsOf(rssiDbm);
    const signals = nodes.map((id) => ({
      transmission,
      receiver: this.receiver(id),
      rssiDbm,
      milliwatts,
      faded: !frame,
      interferenceMilliwatts: 0,
    }));
    for (const signal of signals) signal.receiver.signalBegan(signal);
    this.scheduler.after(airtimeMicros, () => this.end(signals, true));
  }

  receiver(id: number): Receiver {
    let receiver = this.receivers.get(id);
    if (!receiver) {
      receiver = new Receiver(this.scheduler, this.options.captureMarginDb ?? CAPTURE_MARGIN_DB);
      this.receivers.set(id, receiver);
    }
    return receiver;
  }

  /** The sender passes the result to `end`, when the frame is over or cut short. */
  begin(transmission: Transmission): Signal[] {
    this.options.onTransmission?.(transmission);
    const signals: Signal[] = [];
    // A long frame has more symbols to lose.
    const lengthDb = -DB_PER_DOUBLING * Math.max(0, Math.log2(transmission.frame.length / MAX_FRAME_BYTES));
    const isSplit = this.islands.length > 0;
    const { nowMicros } = this.scheduler;
    for (const path of this.pathsFrom.get(transmission.sender) ?? []) {
      const { to, receiver } = path;
      if (isSplit && this.islands.some((island) => island.has(to) !== island.has(transmission.sender)))
        continue;
      const gainDb = path.fading?.gainDb(nowMicros) ?? 0;
      const rssiDbm = path.rssiDbm + gainDb;
      const delivery = gainDb
        ? fadedDelivery(path, gainDb, this.options.sensitivityDbm ?? -Infinity)
        : path.delivery;
      const faded = path.luck(nowMicros) >= deliveryWith(delivery, lengthDb);
      const milliwatts = gainDb ? milliwattsOf(rssiDbm) : path.milliwatts;
      const signal = { transmission, receiver, rssiDbm, milliwatts, faded, interferenceMilliwatts: 0 };
      signals.push(signal);
      receiver.signalBegan(signal);
    }
    return signals;
  }

  end(signals: Signal[], complete: boolean): void {
    for (const signal of signals) signal.receiver.signalEnded(signal, complete);
  }

  private fadingBetween(one: number, other: number): Fading | undefined {
    const settings = this.options.conditions?.fading;
    const name = `${Math.min(one, other)}/${Math.max(one, other)}`;
    if (settings && !this.fadings.has(name))
      this.fadings.set(name, new Fading(settings, this.options.seed, name));
    return this.fadings.get(name);
  }
}
