import { LONG_FRAME_BYTES } from '../../radio.ts';
import type { FrameHandler, LoraSettings, Radio } from '../../radio.ts';
import type { RadioBus } from '../bus.ts';
import { loraAirtimeMicros, needsLowDataRate } from '../lora/airtime.ts';

const REG_FIFO = 0x00;
const REG_OP_MODE = 0x01;
const REG_FRF_MSB = 0x06;
const REG_OCP = 0x0b;
const REG_LNA = 0x0c;
const REG_FIFO_ADDR_PTR = 0x0d;
const REG_FIFO_RX_CURRENT_ADDR = 0x10;
const REG_IRQ_FLAGS = 0x12;
const REG_MODEM_CONFIG_1 = 0x1d;
const REG_PAYLOAD_LENGTH = 0x22;
const REG_MAX_PAYLOAD_LENGTH = 0x23;
const REG_MODEM_CONFIG_3 = 0x26;
const REG_IF_FREQ_1 = 0x2f;
const REG_IF_FREQ_2 = 0x30;
const REG_DETECT_OPTIMIZE = 0x31;
const REG_HIGH_BW_OPTIMIZE_1 = 0x36;
const REG_HIGH_BW_OPTIMIZE_2 = 0x3a;
const REG_IMAGE_CAL = 0x3b;
const REG_DIO_MAPPING_1 = 0x40;
const REG_VERSION = 0x42;
const REG_PA_DAC = 0x4d;
const WRITE = 0x80;

// One burst from RegFifoRxCurrentAddr to RegHopChannel tells all about a frame. These index its
// answer, whose first byte stands against the address.
const STATUS_BYTES = 13;
const FIFO_RX_CURRENT_ADDR = 1;
const IRQ_FLAGS = 3;
const RX_NB_BYTES = 4;
const MODEM_STAT = 9;
const PKT_SNR_VALUE = 10;
const PKT_RSSI_VALUE = 11;
const HOP_CHANNEL = 13;

const LONG_RANGE_MODE = 0x80;
const LOW_FREQUENCY_MODE_ON = 0x08;
const SLEEP = 0;
const STDBY = 1;
const TX = 3;
const RX_CONTINUOUS = 5;
const CAD = 7;

const RX_DONE = 0x40;
const PAYLOAD_CRC_ERROR = 0x20;
const TX_DONE = 0x08;
const CAD_DONE = 0x04;
const CAD_DETECTED = 0x01;

const DIO0_RX_DONE = 0x00;
const DIO0_TX_DONE = 0x40;
const DIO0_CAD_DONE = 0x80;

/** Signal detected, signal synchronized and header info valid. "RX on-going" is set in silence too. */
const FRAME_ARRIVING = 0x0b;
const CRC_ON_PAYLOAD = 0x40;
const RX_PAYLOAD_CRC_ON = 0x04;
const LOW_DATA_RATE_OPTIMIZE = 0x08;
const AGC_AUTO_ON = 0x04;
const PA_BOOST_MAX_POWER = 0xf0;
const PA_DAC_20_DBM = 0x87;
const OCP_140_MILLIAMPS = 0x31;
const LNA_BOOST_HF = 0x23;
const IMAGE_CAL_START = 0x42;
const FIFO_TX_BASE = 0x80;
const SILICON_VERSION = 0x12;
const FREQUENCY_STEP_HZ = 61.03515625;

/** An SX1276 or SX1278 in LoRa mode, with its antenna on PA_BOOST and DIO0 as the interrupt line. */
export function createSx127x(bus: RadioBus, settings: LoraSettings): Radio {
  const transfer = bus.transfer;
  const lowBand = settings.frequencyHz <= 525e6;
  const modeBase = lowBand ? LONG_RANGE_MODE | LOW_FREQUENCY_MODE_ON : LONG_RANGE_MODE;
  const highPower = settings.powerDbm > 17;
  const frf = Math.round(settings.frequencyHz / FREQUENCY_STEP_HZ);
  const bandwidthCode = [62500, 125000, 250000, 500000].indexOf(settings.bandwidthHz) + 6;
  // RegFrfMsb to RegPaConfig, then RegModemConfig1 and 2.
  const carrier = new Uint8Array([
    frf >> 16,
    frf >> 8,
    frf,
    PA_BOOST_MAX_POWER | (settings.powerDbm - (highPower ? 5 : 2)),
  ]);
  const modem = new Uint8Array([
    (bandwidthCode << 4) | ((settings.codingRate - 4) << 1),
    (settings.spreadingFactor << 4) | RX_PAYLOAD_CRC_ON,
  ]);
  const statusRequest = [REG_FIFO_RX_CURRENT_ADDR, new Uint8Array(STATUS_BYTES)];
  /** By frame length, once worked out. */
  const airtimesMs = new Uint16Array(LONG_FRAME_BYTES + 1);
  let mode = SLEEP;
  let onFrame: FrameHandler;
  let onSent: (sent: boolean) => void;

  const write = (address: number, data: number | Uint8Array): unknown => transfer([address | WRITE, data]);
  const read = (address: number, count: number): Uint8Array =>
    transfer([address, new Uint8Array(count)]).subarray(1);

  /** Flags are cleared first, so that DIO0 is low and the next event is an edge. */
  const enter = (next: number, dio0: number): void => {
    write(REG_IRQ_FLAGS, 0xff);
    write(REG_DIO_MAPPING_1, dio0);
    write(REG_OP_MODE, modeBase | (mode = next));
  };

  /** After a lost edge DIO0 would stay high for good. Mapping it away and back makes another. */
  const repeatEdge = (): void => {
    const dio0 = read(REG_DIO_MAPPING_1, 1)[0];
    write(REG_DIO_MAPPING_1, dio0 ? DIO0_RX_DONE : DIO0_TX_DONE);
    write(REG_DIO_MAPPING_1, dio0);
  };

  /** While listening: whether a frame is arriving or waiting. */
  const isBusy = (): number => {
    const status = transfer(statusRequest);
    const waiting = status[IRQ_FLAGS] & RX_DONE;
    if (waiting) repeatEdge();
    return waiting | (status[MODEM_STAT] & FRAME_ARRIVING);
  };

  // The flags decide, not the edge: one left over from an earlier mode finds none and does nothing.
  bus.onInterrupt(() => {
    if (mode === SLEEP) return;
    const status = transfer(statusRequest);
    const flags = status[IRQ_FLAGS];
    if (mode === RX_CONTINUOUS) {
      if (!(flags & RX_DONE)) return;
      write(REG_IRQ_FLAGS, flags);
      // A header that claims no CRC passes unchecked, and noise makes such headers.
      if (flags & PAYLOAD_CRC_ERROR || !(status[HOP_CHANNEL] & CRC_ON_PAYLOAD)) return;
      write(REG_FIFO_ADDR_PTR, status[FIFO_RX_CURRENT_ADDR]);
      const snrDb = ((status[PKT_SNR_VALUE] << 24) >> 24) / 4;
      const level = status[PKT_RSSI_VALUE];
      onFrame(
        read(REG_FIFO, status[RX_NB_BYTES]),
        Math.round(snrDb < 0 ? level + snrDb : (level * 16) / 15) - (lowBand ? 164 : 157),
        snrDb,
      );
    } else if (flags & (TX_DONE | CAD_DONE)) {
      if (mode === CAD && !(flags & CAD_DETECTED)) return enter(TX, DIO0_TX_DONE);
      enter(RX_CONTINUOUS, DIO0_RX_DONE);
      onSent(!!(flags & TX_DONE));
    }
  });

  return {
    start(handler) {
      onFrame = handler;
      mode = SLEEP;
      bus.setReset(false);
      bus.pause(1);
      bus.setReset(true);
      bus.pause(6);
      const version = read(REG_VERSION, 1)[0];
      if (version !== SILICON_VERSION) {
        throw new Error('No SX1276/78 answers (version ' + version + '): check its wiring and power');
      }
      // The chip calibrates itself at 434 MHz only, and can do it again only before it enters LoRa mode.
      write(REG_FRF_MSB, carrier);
      write(REG_IMAGE_CAL, IMAGE_CAL_START);
      bus.pause(12);
      write(REG_OP_MODE, SLEEP);
      write(REG_OP_MODE, modeBase);
      write(REG_MODEM_CONFIG_1, modem);
      write(
        REG_MODEM_CONFIG_3,
        needsLowDataRate(settings) ? AGC_AUTO_ON | LOW_DATA_RATE_OPTIMIZE : AGC_AUTO_ON,
      );
      write(REG_MAX_PAYLOAD_LENGTH, LONG_FRAME_BYTES);
      if (!lowBand) write(REG_LNA, LNA_BOOST_HF);
      if (highPower) {
        write(REG_PA_DAC, PA_DAC_20_DBM);
        write(REG_OCP, OCP_140_MILLIAMPS);
      }
      if (bandwidthCode > 8) {
        // Erratum 2.1: sensitivity at 500 kHz.
        write(REG_HIGH_BW_OPTIMIZE_1, 0x02);
        write(REG_HIGH_BW_OPTIMIZE_2, lowBand ? 0x7f : 0x64);
      } else {
        // Erratum 2.3: spurious reception, cured by a fixed intermediate frequency.
        write(REG_DETECT_OPTIMIZE, 0x43);
        write(REG_IF_FREQ_1, 0x40);
        write(REG_IF_FREQ_2, 0);
      }
      enter(RX_CONTINUOUS, DIO0_RX_DONE);
    },
    send(frame, listenFirst, done) {
      if (listenFirst && mode === RX_CONTINUOUS && isBusy()) return done(false);
      onSent = done;
      write(REG_OP_MODE, modeBase | STDBY);
      // The FIFO needs the crystal running.
      if (mode === SLEEP) bus.pause(1);
      // Loaded before the detection, so that little time passes between a clear channel and the preamble.
      write(REG_FIFO_ADDR_PTR, FIFO_TX_BASE);
      write(REG_FIFO, frame);
      write(REG_PAYLOAD_LENGTH, frame.length);
      if (listenFirst) enter(CAD, DIO0_CAD_DONE);
      else enter(TX, DIO0_TX_DONE);
    },
    sleep() {
      if (mode === SLEEP) return true;
      if (mode !== RX_CONTINUOUS || isBusy()) return false;
      enter(SLEEP, DIO0_RX_DONE);
      return true;
    },
    listen() {
      if (mode === SLEEP) enter(RX_CONTINUOUS, DIO0_RX_DONE);
    },
    isHealthy() {
      const flags = read(REG_IRQ_FLAGS, 1)[0];
      if (flags & (RX_DONE | TX_DONE | CAD_DONE)) repeatEdge();
      const actual = read(REG_OP_MODE, 1)[0] ^ modeBase;
      return (
        // A transmission or detection ends in standby by itself, perhaps since the flags were read.
        (actual === mode || (actual === STDBY && !!(read(REG_IRQ_FLAGS, 1)[0] & (TX_DONE | CAD_DONE)))) &&
        read(REG_FRF_MSB, 4).join() === carrier.join() &&
        read(REG_MODEM_CONFIG_1, 2).join() === modem.join()
      );
    },
    airtimeMs: (frameBytes) =>
      airtimesMs[frameBytes] ||
      (airtimesMs[frameBytes] = Math.ceil(loraAirtimeMicros(settings, frameBytes) / 1000)),
  };
}
