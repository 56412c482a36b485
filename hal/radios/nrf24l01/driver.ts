import { MAX_FRAME_BYTES, type FrameHandler, type Nrf24Settings, type Radio } from '../../radio.ts';
import type { RadioBus } from '../bus.ts';
import { nrf24AirtimeMicros } from './airtime.ts';

const CONFIG = 0x00;
const RF_CH = 0x05;
const RF_SETUP = 0x06;
const STATUS = 0x07;
const RPD = 0x09;
const RX_ADDR_P1 = 0x0b;
const TX_ADDR = 0x10;
const DYNPD = 0x1c;
const FEATURE = 0x1d;

const W_REGISTER = 0x20;
const R_RX_PL_WID = 0x60;
const R_RX_PAYLOAD = 0x61;
const W_TX_PAYLOAD_NOACK = 0xb0;
const FLUSH_TX = 0xe1;
const FLUSH_RX = 0xe2;

// Values of CONFIG, with a 2-byte CRC. Each mode masks the other's interrupts, so that every event is an edge.
const POWER_DOWN = 0x7c;
const RECEIVE = 0x3f;
const TRANSMIT = 0x4e;

const RX_DR = 0x40;
const TX_DS_OR_MAX_RT = 0x30;
const RX_FIFO_EMPTY = 0x0e;
const RX_FIFO_FRAMES = 3;
const RF_DR_LOW = 0x20;
const RF_DR_HIGH = 0x08;
const EN_DPL_AND_DYN_ACK = 0x05;
const PIPES_0_AND_1 = 0x03;
/** The slowest crystal allowed takes 4.5 ms. */
const POWER_UP_MS = 5;

/**
 * Sends on pipe 0 and listens on pipe 1, which never acknowledges: so a clone's inverted NO_ACK bit does no harm.
 * The FIFO holds one frame at most, so the chip leaves transmit mode well within 4 ms, however slow the interpreter.
 */
export function createNrf24(bus: RadioBus, settings: Nrf24Settings): Radio {
  const transfer = bus.transfer;
  const setEnable = bus.setEnable;
  const rate = settings.dataRateKbps;
  const rfSetup = (rate < 1000 ? RF_DR_LOW : rate > 1000 ? RF_DR_HIGH : 0) | (6 + settings.powerDbm / 3);
  let mode = POWER_DOWN;
  let onFrame: FrameHandler;
  let onSent: (sent: boolean) => void;

  const write = (address: number, data: number | Uint8Array): unknown =>
    transfer([address | W_REGISTER, data]);
  const read = (address: number): number => transfer([address, 0])[1];

  const enter = (next: number): void => {
    setEnable(false);
    write(CONFIG, next);
    if (mode === POWER_DOWN && next !== mode) bus.pause(POWER_UP_MS);
    mode = next;
    if (next === RECEIVE) setEnable(true);
  };

  const powerDown = (): void => {
    enter(POWER_DOWN);
    transfer([FLUSH_TX]);
    transfer([FLUSH_RX]);
    write(STATUS, RX_DR | TX_DS_OR_MAX_RT);
  };

  /** Masking a pending interrupt and unmasking it makes up for a lost edge. */
  const listenAfresh = (): void => {
    enter(TRANSMIT);
    enter(RECEIVE);
  };

  bus.onInterrupt(() => {
    if (mode === TRANSMIT) {
      if (!(read(STATUS) & TX_DS_OR_MAX_RT)) return;
      enter(RECEIVE);
      // A clone that waited for an acknowledgement has kept the frame.
      transfer([FLUSH_TX]);
      write(STATUS, TX_DS_OR_MAX_RT);
      onSent(true);
    }
    // Cleared first: later frames make a new edge, so a flood cannot keep this handler running.
    if (mode === RECEIVE) write(STATUS, RX_DR);
    for (let count = 0; mode === RECEIVE && count < RX_FIFO_FRAMES; count++) {
      const head = transfer([R_RX_PL_WID, 0]);
      if ((head[0] & RX_FIFO_EMPTY) === RX_FIFO_EMPTY) return;
      if (!head[1] || head[1] > MAX_FRAME_BYTES) transfer([FLUSH_RX]);
      else onFrame(transfer([R_RX_PAYLOAD, new Uint8Array(head[1])]).subarray(1), 0, 0);
    }
  }, true);

  return {
    start(handler) {
      const address = new Uint8Array([0x68, 0x6d, 0x9c, 0x3b, 0xd2]);
      onFrame = handler;
      powerDown();
      // Only the plus version has this bit.
      write(RF_SETUP, RF_DR_LOW);
      if (read(RF_SETUP) !== RF_DR_LOW)
        throw new Error('No nRF24L01+ answers: check its wiring and power, and that it is the + version');
      // EN_AA to RF_SETUP: acknowledgements on pipe 0 only, pipe 1 open, 5-byte addresses, no retries.
      [0x01, 0x02, 0x03, 0x10, settings.channel, rfSetup].forEach((value, index) => write(index + 1, value));
      write(RX_ADDR_P1, address);
      write(TX_ADDR, address);
      write(FEATURE, EN_DPL_AND_DYN_ACK);
      write(DYNPD, PIPES_0_AND_1);
      enter(RECEIVE);
    },
    send(frame, listenFirst, done) {
      if (listenFirst) {
        // RPD stays set after a strong frame, so only a new spell of listening tells of the present.
        if (mode === POWER_DOWN || read(RPD) & 1) {
          enter(RECEIVE);
          bus.pause(0.2);
        }
        setEnable(false);
        const sensed = transfer([RPD, 0]);
        if (sensed[1] & 1 || (sensed[0] & RX_FIFO_EMPTY) !== RX_FIFO_EMPTY) {
          listenAfresh();
          return done(false);
        }
      }
      onSent = done;
      enter(TRANSMIT);
      transfer([W_TX_PAYLOAD_NOACK, frame]);
      setEnable(true);
    },
    sleep() {
      if (mode === POWER_DOWN) return true;
      if (mode === TRANSMIT || (read(STATUS) & RX_FIFO_EMPTY) !== RX_FIFO_EMPTY) return false;
      powerDown();
      return true;
    },
    listen() {
      if (mode === POWER_DOWN) enter(RECEIVE);
    },
    isHealthy() {
      const healthy = read(CONFIG) === mode && read(RF_CH) === settings.channel && read(RF_SETUP) === rfSetup;
      if (healthy && mode === RECEIVE && read(STATUS) & RX_DR) listenAfresh();
      return healthy;
    },
    airtimeMs: (frameBytes) => Math.ceil(nrf24AirtimeMicros(settings, frameBytes) / 1000),
  };
}
