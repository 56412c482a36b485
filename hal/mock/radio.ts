import {
  type FrameHandler,
  LONG_FRAME_BYTES,
  MAX_FRAME_BYTES,
  type Radio,
  type RadioSettings,
} from '../radio.ts';
import { airtimeMicros, isNrf24 } from '../radios/airtime.ts';
import type { Cancel, Reception, VirtualBoard } from './virtual-board.ts';

const NRF24 = { fifoFrames: 3, carrierDbm: -64 };

/** A radio with a real chip's limits and costs but no registers. Firmware is entered through `run`. */
export function createMockRadio(
  board: VirtualBoard,
  settings: RadioSettings,
  run: VirtualBoard['run'],
): Radio {
  const { transceiver } = board;
  let onFrame: FrameHandler | undefined;
  const nrf24 = isNrf24(settings);
  /** The chip's FIFO. When it is full, a LoRa chip overwrites its frame and an nRF24L01+ drops the new one. */
  let waiting: Reception[] = [];
  let sending = false;
  let cancelInterrupt: Cancel | undefined;

  function store(reception: Reception): void {
    if (nrf24 && (!reception.intact || waiting.length === NRF24.fifoFrames)) return;
    if (waiting.length === 0) run(0, handOver);
    if (nrf24) waiting.push({ ...reception, rssiDbm: 0 });
    else waiting = [reception];
  }

  function handOver(): void {
    while (waiting.length > 0 && !(nrf24 && sending)) {
      const reception = waiting.shift()!;
      if (!reception.intact) continue;
      board.charge('readFrame');
      onFrame?.(reception.frame, reception.rssiDbm, reception.snrDb);
    }
  }

  function enter(mode: 'sleep' | 'receive'): void {
    cancelInterrupt?.();
    sending = false;
    transceiver.setMode(mode);
  }

  function finish(done: (sent: boolean) => void, sent: boolean): void {
    enter('receive');
    done(sent);
    if (nrf24) handOver();
  }

  function transmit(frame: Uint8Array, done: (sent: boolean) => void): void {
    transceiver.transmit(frame, () => {
      cancelInterrupt = run(0, () => finish(done, true));
    });
  }

  return {
    start(handler) {
      onFrame = handler;
      waiting = [];
      board.resetRadio();
      if (board.radioFault === 'missing') {
        enter('sleep');
        throw new Error('No radio chip answers');
      }
      transceiver.onReception(store);
      transceiver.setMode('standby');
      transceiver.tune(settings);
      enter('receive');
    },
    send(frame, listenFirst, done) {
      if (!onFrame) throw new Error('The radio was told to send before it was started.');
      if (sending) throw new Error('The radio was told to send before its last frame was done.');
      const mostBytes = isNrf24(settings) ? MAX_FRAME_BYTES : LONG_FRAME_BYTES;
      if (frame.length === 0 || frame.length > mostBytes) {
        throw new RangeError(`A frame has 1 to ${mostBytes} bytes, not ${frame.length}.`);
      }
      const isBusy = nrf24 ? transceiver.channelPowerDbm() > NRF24.carrierDbm : transceiver.isReceiving();
      if (listenFirst && (waiting.length > 0 || isBusy)) return done(false);
      sending = true;
      // The FIFO can only be filled in standby, so the radio is deaf meanwhile.
      transceiver.setMode('standby');
      board.charge('writeFrame');
      if (!listenFirst || nrf24) return transmit(frame, done);
      const loaded = new Uint8Array(frame);
      transceiver.detectActivity((busy) => {
        cancelInterrupt = run(0, () => (busy ? finish(done, false) : transmit(loaded, done)));
      });
    },
    sleep() {
      if (sending || waiting.length > 0 || (!nrf24 && transceiver.isReceiving())) return false;
      enter('sleep');
      return true;
    },
    listen() {
      if (!sending) enter('receive');
    },
    isHealthy: () =>
      onFrame !== undefined && board.radioFault !== 'missing' && board.radioFault !== 'losesSettings',
    airtimeMs: (frameBytes) => Math.ceil(airtimeMicros(settings, frameBytes) / 1000),
  };
}
