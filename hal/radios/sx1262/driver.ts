import { LONG_FRAME_BYTES } from '../../radio.ts';
import type { FrameHandler, LoraSettings, Radio } from '../../radio.ts';
import type { Wiring } from '../../wiring.ts';
import type { RadioBus } from '../bus.ts';
import { loraAirtimeMicros, needsLowDataRate } from '../lora/airtime.ts';

const CLEAR_IRQ_STATUS = 0x02;
const CLEAR_DEVICE_ERRORS = 0x07;
const SET_DIO_IRQ_PARAMS = 0x08;
const WRITE_REGISTER = 0x0d;
const WRITE_BUFFER = 0x0e;
const GET_PACKET_TYPE = 0x11;
const GET_IRQ_STATUS = 0x12;
const GET_RX_BUFFER_STATUS = 0x13;
const GET_PACKET_STATUS = 0x14;
const GET_DEVICE_ERRORS = 0x17;
const READ_REGISTER = 0x1d;
const READ_BUFFER = 0x1e;
const SET_STANDBY = 0x80;
const SET_RX = 0x82;
const SET_TX = 0x83;
const SET_SLEEP = 0x84;
const SET_RF_FREQUENCY = 0x86;
const SET_CAD_PARAMS = 0x88;
const CALIBRATE = 0x89;
const SET_PACKET_TYPE = 0x8a;
const SET_MODULATION_PARAMS = 0x8b;
const SET_PACKET_PARAMS = 0x8c;
const SET_TX_PARAMS = 0x8e;
const SET_BUFFER_BASE_ADDRESS = 0x8f;
const SET_RX_TX_FALLBACK_MODE = 0x93;
const SET_PA_CONFIG = 0x95;
const SET_REGULATOR_MODE = 0x96;
const SET_DIO3_AS_TCXO_CTRL = 0x97;
const CALIBRATE_IMAGE = 0x98;
const SET_DIO2_AS_RF_SWITCH_CTRL = 0x9d;
const GET_STATUS = 0xc0;
const SET_CAD = 0xc5;

const REG_RETENTION_LIST = 0x029f;
const REG_IQ_POLARITY = 0x0736;
const REG_SYNC_WORD = 0x0740;
const REG_TX_MODULATION = 0x0889;
const REG_TX_CLAMP_CONFIG = 0x08d8;

// The low byte of the interrupt flags. CadDetected is alone in the high one.
const TX_DONE = 0x01;
const RX_DONE = 0x02;
/** PreambleDetected and HeaderValid. */
const FRAME_ARRIVING = 0x14;
const CRC_ERROR = 0x40;
const CAD_DONE = 0x80;
const CAD_DETECTED = 0x01;
const DIO1_EVENTS = TX_DONE | RX_DONE | CAD_DONE;

// The answer to a query: a byte against the opcode, the status, then the data.
const STATUS = 1;
const IRQ_HIGH = 2;
const IRQ_LOW = 3;
const CHIP_MODE = 0x70;
const CHIP_MODE_RX = 0x50;

const LORA = 1;
const STDBY_XOSC = 1;
const FALLBACK_STDBY_XOSC = 0x30;
const WARM_START = 0x04;
const ALL_BLOCKS = 0x7f;
const RAMP_200_MICROS = 4;
const CAD_ON_4_SYMBOLS = 2;
const CAD_MINIMUM = 10;
const LOWEST_SPREADING_FACTOR = 7;
const BANDWIDTH_500_KHZ = 6;
/** Up to this power a smaller amplifier draws less. docs/internals/radios.md gives the measurements. */
const SMALL_AMPLIFIER_MAX_DBM = 14;
/** 5 ms, in steps of 15.625 µs. */
const TCXO_START_STEPS = 320;
const FREQUENCY_STEP_HZ = 0.95367431640625;
/** Several times the longest that a chip needs, which is for starting its TCXO and calibrating. */
const LONGEST_BUSY_MS = 100;

/** How an SX1262 module is built. */
export type Sx1262Wiring = {
  /** What DIO3 gives a temperature-compensated oscillator, or 0 for a plain crystal. */
  tcxoMillivolts: number;
  /** DIO2 drives the antenna switch. */
  dio2Switch: boolean;
  /** The inductor for the DC-DC converter is fitted. */
  dcDc: boolean;
};

/** An SX1262 in LoRa mode, with DIO1 as the interrupt line. Its frames are those of an SX127x. */
export function createSx1262(bus: RadioBus, settings: LoraSettings, wiring: Wiring): Radio {
  /** By frame length, once worked out. */
  const airtimesMs = new Uint16Array(LONG_FRAME_BYTES + 1);
  /** The command that began the present mode. */
  let mode = SET_SLEEP;
  /** Until the next `start`, nothing is sent to a chip that failed to start or stayed busy. */
  let isDown = true;
  let arrivingUntilMs = 0;
  let onFrame: FrameHandler;
  let onSent: (sent: boolean) => void;

  const command = (data: (number | Uint8Array)[]): Uint8Array => {
    for (let waitedMs = 0; !isDown && bus.isBusy(); isDown = ++waitedMs > LONGEST_BUSY_MS) bus.pause(1);
    return isDown ? new Uint8Array(5) : bus.transfer(data);
  };

  const changeRegister = (address: number, clear: number, set: number): void => {
    const value = command([READ_REGISTER, address >> 8, address & 255, 0, 0])[4];
    command([WRITE_REGISTER, address >> 8, address & 255, (value & ~clear) | set]);
  };

  const airtimeMs = (frameBytes: number): number =>
    airtimesMs[frameBytes] ||
    (airtimesMs[frameBytes] = Math.ceil(loraAirtimeMicros(settings, frameBytes) / 1000));

  /** With the oscillator running. Flags are cleared, so that DIO1 is low and the next event is an edge. */
  const standBy = (): void => {
    // Chip select wakes it, and BUSY is high until then.
    if (mode === SET_SLEEP && !isDown) {
      bus.transfer([GET_STATUS, 0]);
      bus.setAntenna(true);
    }
    command([(mode = SET_STANDBY), STDBY_XOSC]);
    command([CLEAR_IRQ_STATUS, 255, 255]);
    arrivingUntilMs = 0;
  };

  /** 8 preamble symbols, an explicit header, a CRC and standard IQ. */
  const setLength = (bytes: number): unknown => command([SET_PACKET_PARAMS, 0, 8, 0, bytes, 1, 0]);

  const receive = (): void => {
    standBy();
    setLength(255);
    command([(mode = SET_RX), 255, 255, 255]);
  };

  /** Also cures a lost edge, after which DIO1 would stay high for good: mapping it away and back makes another. */
  const mapInterrupts = (): void => {
    command([SET_DIO_IRQ_PARAMS, CAD_DETECTED, 255, 0, 0, 0, 0, 0, 0]);
    command([SET_DIO_IRQ_PARAMS, CAD_DETECTED, 255, 0, DIO1_EVENTS, 0, 0, 0, 0]);
  };

  /** While listening: whether a frame is arriving or waiting. */
  const isOccupied = (): boolean => {
    const flags = command([GET_IRQ_STATUS, 0, 0, 0])[IRQ_LOW];
    if (flags & RX_DONE) {
      mapInterrupts();
      return true;
    }
    // Noise sets these too and nothing resets them, so they count for as long as a frame can last.
    if (flags & FRAME_ARRIVING) {
      command([CLEAR_IRQ_STATUS, 0, FRAME_ARRIVING]);
      arrivingUntilMs = bus.nowMs() + airtimeMs(LONG_FRAME_BYTES);
    }
    return arrivingUntilMs > 0 && bus.nowMs() < arrivingUntilMs;
  };

  const readErrors = (): number => {
    const answer = command([GET_DEVICE_ERRORS, 0, 0, 0]);
    return (answer[2] << 8) | answer[3];
  };

  // The flags decide, not the edge: one left over from an earlier mode finds none and does nothing.
  bus.onInterrupt(() => {
    if (mode === SET_SLEEP) return;
    const irq = command([GET_IRQ_STATUS, 0, 0, 0]);
    const flags = irq[IRQ_LOW];
    if (mode === SET_RX) {
      if (!(flags & RX_DONE)) return;
      command([CLEAR_IRQ_STATUS, 0, flags]);
      arrivingUntilMs = 0;
      const place = command([GET_RX_BUFFER_STATUS, 0, 0, 0]);
      if (flags & CRC_ERROR || !place[2] || place[2] > LONG_FRAME_BYTES) return;
      const signal = command([GET_PACKET_STATUS, 0, 0, 0, 0]);
      const snrDb = ((signal[3] << 24) >> 24) / 4;
      onFrame(
        command([READ_BUFFER, place[3], 0, new Uint8Array(place[2])]).subarray(3),
        // Below the noise, only the despread signal's strength tells anything.
        -signal[snrDb < 0 ? 4 : 2] >> 1,
        snrDb,
      );
    } else if (flags & (TX_DONE | CAD_DONE)) {
      if (mode === SET_CAD && !(irq[IRQ_HIGH] & CAD_DETECTED)) {
        standBy();
        command([(mode = SET_TX), 0, 0, 0]);
      } else {
        receive();
        onSent(!!(flags & TX_DONE));
      }
    }
  });

  return {
    start(handler) {
      const fitted = wiring.radioModule as Sx1262Wiring;
      const hertz = settings.frequencyHz;
      const steps = Math.round(hertz / FREQUENCY_STEP_HZ);
      const bandwidthCode = [62500, 125000, 250000, 500000].indexOf(settings.bandwidthHz) + 3;
      const tcxoCode = [1600, 1700, 1800, 2200, 2400, 2700, 3000, 3300].indexOf(fitted.tcxoMillivolts);
      // In steps of 4 MHz: 902-928, 863-870 or 430-440 MHz.
      const imageBand = hertz > 9e8 ? 0xe1e9 : hertz > 8e8 ? 0xd7db : 0x6b6f;
      const isWidest = bandwidthCode === BANDWIDTH_500_KHZ;
      // Semtech's thresholds for 4 symbols, by spreading factor. Lower ones take noise for a frame.
      const cadPeaks = isWidest ? [20, 21, 22, 22, 25, 29] : [21, 21, 23, 24, 25, 28];
      const dbm = settings.powerDbm;
      const isAmplifierSmall = dbm <= SMALL_AMPLIFIER_MAX_DBM;
      // At full size the power setting is in dBm. The small amplifier gives this much less.
      const shortfallDb = !isAmplifierSmall ? 0 : dbm > 10 ? 6 : dbm > 6 ? 5 : dbm > 0 ? 4 : 3;
      onFrame = handler;
      mode = SET_STANDBY;
      isDown = false;
      bus.setAntenna(true);
      bus.setReset(false);
      bus.pause(1);
      bus.setReset(true);
      bus.pause(5);
      command([SET_REGULATOR_MODE, +fitted.dcDc]);
      if (tcxoCode >= 0)
        command([SET_DIO3_AS_TCXO_CTRL, tcxoCode, 0, TCXO_START_STEPS >> 8, TCXO_START_STEPS & 255]);
      // With a TCXO the chip had no clock when it calibrated itself, and has noted that as an error.
      command([CLEAR_DEVICE_ERRORS, 0, 0]);
      command([CALIBRATE, ALL_BLOCKS]);
      command([CALIBRATE_IMAGE, imageBand >> 8, imageBand & 255]);
      command([SET_DIO2_AS_RF_SWITCH_CTRL, +fitted.dio2Switch]);
      command([SET_PACKET_TYPE, LORA]);
      command([SET_RF_FREQUENCY, steps >> 24, (steps >> 16) & 255, (steps >> 8) & 255, steps & 255]);
      // Its duty cycle and its size.
      command([SET_PA_CONFIG, isAmplifierSmall ? 1 : 4, isAmplifierSmall ? 4 : 7, 0, 1]);
      command([SET_TX_PARAMS, (dbm + shortfallDb) & 255, RAMP_200_MICROS]);
      command([
        SET_MODULATION_PARAMS,
        settings.spreadingFactor,
        bandwidthCode,
        settings.codingRate - 4,
        +needsLowDataRate(settings),
      ]);
      setLength(255);
      command([
        SET_CAD_PARAMS,
        CAD_ON_4_SYMBOLS,
        cadPeaks[settings.spreadingFactor - LOWEST_SPREADING_FACTOR],
        CAD_MINIMUM,
        0,
        0,
        0,
        0,
      ]);
      command([SET_BUFFER_BASE_ADDRESS, 0, 0]);
      command([SET_RX_TX_FALLBACK_MODE, FALLBACK_STDBY_XOSC]);
      // What an SX127x calls 0x12.
      command([WRITE_REGISTER, REG_SYNC_WORD >> 8, REG_SYNC_WORD & 255, 0x14, 0x24]);
      // Known limitations 15.1 (modulation at 500 kHz), 15.2 (antenna mismatch) and 15.4 (IQ polarity).
      changeRegister(REG_TX_MODULATION, 4, isWidest ? 0 : 4);
      changeRegister(REG_TX_CLAMP_CONFIG, 0, 0x1e);
      changeRegister(REG_IQ_POLARITY, 0, 4);
      // Warm sleep would lose two of the three.
      command([
        WRITE_REGISTER,
        REG_RETENTION_LIST >> 8,
        REG_RETENTION_LIST & 255,
        2,
        REG_TX_MODULATION >> 8,
        REG_TX_MODULATION & 255,
        REG_IQ_POLARITY >> 8,
        REG_IQ_POLARITY & 255,
      ]);
      mapInterrupts();
      standBy();
      const errors = readErrors();
      const answers = command([GET_PACKET_TYPE, 0, 0])[2] === LORA;
      if (errors || !answers) {
        isDown = true;
        mode = SET_SLEEP;
        throw new Error(
          answers
            ? 'The SX1262 reports error ' + errors + ": check the board's tcxo setting"
            : 'No SX1262 answers: check its wiring, BUSY line and power',
        );
      }
      receive();
    },
    send(frame, listenFirst, done) {
      if (listenFirst && mode === SET_RX && isOccupied()) return done(false);
      onSent = done;
      standBy();
      // Loaded before the detection, so that little time passes between a clear channel and the preamble.
      command([WRITE_BUFFER, 0, frame]);
      setLength(frame.length);
      command(listenFirst ? [(mode = SET_CAD)] : [(mode = SET_TX), 0, 0, 0]);
    },
    sleep() {
      if (mode === SET_SLEEP) return true;
      if (mode !== SET_RX || isOccupied()) return false;
      standBy();
      command([(mode = SET_SLEEP), WARM_START]);
      bus.setAntenna(false);
      // It saves its settings for 500 µs, and must be left alone meanwhile.
      bus.pause(1);
      return true;
    },
    listen() {
      if (mode === SET_SLEEP) receive();
    },
    isHealthy() {
      // Any command would wake it. A chip that has lost its settings is awake, with BUSY low.
      if (mode === SET_SLEEP) return !isDown && bus.isBusy();
      if (command([GET_IRQ_STATUS, 0, 0, 0])[IRQ_LOW] & DIO1_EVENTS) mapInterrupts();
      const answer = command([GET_PACKET_TYPE, 0, 0]);
      return (
        answer[2] === LORA &&
        // A transmission or detection ends in standby by itself.
        (mode !== SET_RX || (answer[STATUS] & CHIP_MODE) === CHIP_MODE_RX) &&
        !readErrors()
      );
    },
    airtimeMs,
  };
}
