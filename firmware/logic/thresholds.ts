import type { Logic } from '../firmware.ts';
import { BOUND_INPUT, BOUND_NODE, MET, UNKNOWN, UNMET } from '../settings.ts';

/** A sensor that is measured often may fail once or twice without its output flapping. */
const FAILED_FOR_MS = 25000;

interface Watch {
  /** Undefined until the first measurement. */
  state?: number;
  goodAtMs: number;
  restateAtMs: number;
}

/** Tells the rules of the bound outputs whether each threshold is met. */
export const watchThresholds: Logic = (node, sampler, _outputs, bindings) => {
  const thresholds = node.settings.thresholds!;
  const kept = node.keep((): { watches: Watch[] } => ({ watches }));
  const watches: Watch[] = kept
    ? kept.watches
    : thresholds.map(() => ({ goodAtMs: -FAILED_FOR_MS, restateAtMs: 0 }));

  thresholds.forEach((threshold, index) => {
    const watch = watches[index];
    const channel = threshold.binding[BOUND_INPUT];
    if (threshold.restateMs && !node.hasSlept && node.router.befriend)
      node.router.befriend(threshold.binding[BOUND_NODE]);
    sampler.listen((device) => {
      if (channel < device.channel || channel >= device.channel + device.channels) return;
      const nowMs = node.hal.clock.now();
      const value = threshold.sign * sampler.valueAt(channel, threshold.width);
      const before = watch.state;
      if (!isNaN(value)) {
        watch.goodAtMs = nowMs;
        watch.state = value > (before === MET ? threshold.endsAt : threshold.startsAt) ? MET : UNMET;
      } else if (nowMs - watch.goodAtMs >= FAILED_FOR_MS) watch.state = UNKNOWN;
      if (watch.state === before && !(threshold.restateMs && nowMs >= watch.restateAtMs)) return;
      watch.restateAtMs = nowMs + (threshold.restateMs || 0);
      // So that the history shows why the output switched.
      if (watch.state !== before) sampler.insist(device);
      bindings!.run(threshold.binding, watch.state!);
    });
  });
};
