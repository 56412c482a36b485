import type { NetworkNode } from '../../network/model.ts';
import { platformOf } from '../../network/pins.ts';
import { supplyMillivolts } from './analog.ts';
import { dividerShare } from './battery-divider.ts';
import type { Processor } from './processor.ts';

/** Measures a board's supply, directly or through the divider on its battery pin. */
export class SupplySampler {
  /** When the boot's pull-up let go of the battery pin. Undefined while it has not. */
  private dividerFreedAtMicros: number | undefined;
  private samples = 0;
  /** Without those that a handler running ahead of virtual time has taken, and a power cut may yet undo. */
  private samplesSeen = 0;

  constructor(
    private readonly node: NetworkNode,
    private readonly processor: Processor,
    private readonly onSampled: (millivolts: number) => void,
  ) {}

  readMillivolts(): number {
    return this.sample((millivolts) => millivolts);
  }

  /** As a share of the converter's full scale. */
  readBatteryPin(): number {
    const { profile, wiring } = this.node;
    const fullScale = wiring.batteryFullScaleMillivolts!;
    if (!platformOf(profile).pulledUpAtBoot?.includes(wiring.batteryPin!))
      return this.readMillivolts() / fullScale;
    // A conversion turns the pull-up off too.
    this.freeDivider();
    const sinceMicros = this.processor.nowMicros - this.dividerFreedAtMicros!;
    const measure = (millivolts: number): number =>
      Math.round(fullScale * dividerShare(millivolts / fullScale, sinceMicros));
    return this.sample(measure) / fullScale;
  }

  freeDivider(): void {
    this.dividerFreedAtMicros ??= this.processor.nowMicros;
  }

  /** The processor has stopped. */
  reset(): void {
    this.samples = this.samplesSeen;
    this.dividerFreedAtMicros = undefined;
  }

  private sample(measure: (millivolts: number) => number): number {
    const millivolts = measure(supplyMillivolts(this.node, this.samples++));
    this.processor.atOwnTime(() => {
      this.samplesSeen++;
      this.onSampled(millivolts);
    });
    return millivolts;
  }
}
