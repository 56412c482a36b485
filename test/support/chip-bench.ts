import type { RadioBus } from '../../hal/radios/bus.ts';
import { Sx127xModel } from '../../hal/radios/sx1276/model.ts';

/** A chip model, by default the SX127x, whose antenna, clock and interrupts are in the hands of the test. */
export function createChipBench(createChip = (socket) => new Sx127xModel(socket)) {
  const antenna = { mode: '', tuned: undefined, sent: [], locked: false, finish: undefined, hear: undefined };
  const bench = { nowMicros: 0, edges: 0, dio0: false, charged: [], transfers: 0 };
  let onInterrupt;
  const chip = createChip({
    transceiver: {
      tune: (settings) => (antenna.tuned = settings),
      setMode: (mode) => (antenna.mode = mode),
      transmit(frame, done) {
        antenna.sent.push([...frame]);
        Object.assign(antenna, { mode: 'transmit', finish: done });
      },
      detectActivity: (done) => Object.assign(antenna, { mode: 'detect', finish: done }),
      isReceiving: () => antenna.locked,
      onReception: (handler) => (antenna.hear = handler),
    },
    nowMicros: () => bench.nowMicros,
    charge: (work) => bench.charged.push(work),
    onInterruptLine(high) {
      bench.dio0 = high;
      if (high) bench.edges++;
    },
  });
  chip.attach();
  const bus: RadioBus = {
    transfer(data) {
      bench.transfers++;
      return Uint8Array.from(
        chip.transfer(data.flatMap((part) => (typeof part === 'number' ? part : [...part]))),
      );
    },
    setReset: (high) => chip.setResetLine(high),
    setAntenna() {},
    isBusy: () => chip.readBusyLine(),
    nowMs: () => bench.nowMicros / 1000,
    pause: (delayMs) => (bench.nowMicros += delayMs * 1000),
    onInterrupt: (handler) => (onInterrupt = handler),
  };
  return Object.assign(bench, {
    antenna,
    chip,
    bus,
    read: (address) => chip.transfer([address, 0])[1],
    write: (address, ...values) => chip.transfer([address | 0x80, ...values]),
    hear: (bytes, extra = {}) =>
      antenna.hear({ frame: Uint8Array.from(bytes), rssiDbm: -80, snrDb: 7.25, intact: true, ...extra }),
    /** Runs the driver's handler once for each edge so far. */
    service() {
      for (; bench.edges > 0; bench.edges--) onInterrupt();
    },
  });
}
