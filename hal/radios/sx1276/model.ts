import { loraAirtimeMicros } from '../lora/airtime.ts';
import type { Reception } from '../../mock/virtual-board.ts';
import type { ChipSocket } from '../model.ts';
import { LoraChip } from '../lora/model.ts';
import {
  decodeSettings,
  Irq,
  isPaged,
  isReadOnly,
  isStatic,
  MODES,
  refuse,
  Reg,
  registerName,
  resetValues,
  symbolMicros,
} from './model-registers.ts';
import type { Mode } from './model-registers.ts';

const LONG_RANGE_MODE = 0x80;
const ACCESS_SHARED_REG = 0x40;
const FSK_REG_IMAGE_CAL = 0x3b;
const READY_AFTER_RESET_MICROS = 5000;
const IMAGE_CALIBRATION_MICROS = 10_000;
/** By the top two bits of RegDioMapping1. */
const DIO0_SOURCES = [Irq.RxDone, Irq.TxDone, Irq.CadDone, 0];

/** The air's own frames all have a CRC; a transceiver that brings foreign ones can say otherwise. */
type LoraReception = Reception & { withoutCrc?: boolean };

const clamp = (value: number, low: number, high: number): number =>
  Math.max(low, Math.min(high, Math.round(value)));

/** An SX1276 in LoRa mode, register by register, with DIO0 as its interrupt line. */
export class Sx127xModel extends LoraChip {
  private registers = resetValues();
  private readonly fskPage = new Uint8Array(Reg.DioMapping1);
  private readonly fifo = new Uint8Array(256);
  private receivePointer = 0;
  private dio0 = false;
  private readyAtMicros = 0;
  private calibratedAtMicros = 0;
  private rxSingleEndsMicros = 0;

  constructor(socket: ChipSocket) {
    super(socket, refuse);
    this.reset();
  }

  protected leaveReset(): void {
    this.readyAtMicros = this.socket.nowMicros() + READY_AFTER_RESET_MICROS;
  }

  transfer([command, ...data]: readonly number[]): number[] {
    if (this.isHeldInReset) refuse('SPI access while held in reset');
    if (this.socket.nowMicros() < this.readyAtMicros) refuse('SPI access within 5 ms of a reset');
    if (!this.socket.transceiver.isReceiving()) this.expireRxSingle(this.socket.nowMicros());
    const address = command & 0x7f;
    const writing = command >= 0x80;
    if (address === Reg.Fifo) return [0, ...this.accessFifo(data, writing)];
    const answer = data.map((value, offset) => {
      const target = (address + offset) & 0x7f;
      const before = this.read(target);
      if (writing) this.write(target, value);
      return before;
    });
    return [0, ...answer];
  }

  private get mode(): Mode {
    return MODES[this.registers[Reg.OpMode] & 7];
  }

  private get isLora(): boolean {
    return (this.registers[Reg.OpMode] & LONG_RANGE_MODE) !== 0;
  }

  private get isListening(): boolean {
    return this.mode === 'rxContinuous' || this.mode === 'rxSingle';
  }

  protected reset(): void {
    this.registers = resetValues();
    this.fskPage.fill(0)[FSK_REG_IMAGE_CAL] = 0x82;
    this.fifo.fill(0);
    this.calibratedAtMicros = 0;
    this.socket.transceiver.setMode('standby');
    this.updateDio0();
  }

  private isOnFskPage(address: number): boolean {
    return isPaged(address) && (!this.isLora || (this.registers[Reg.OpMode] & ACCESS_SHARED_REG) !== 0);
  }

  private get isCalibrating(): boolean {
    return this.socket.nowMicros() < this.calibratedAtMicros;
  }

  private read(address: number): number {
    if (this.isOnFskPage(address)) {
      return this.fskPage[address] | (address === FSK_REG_IMAGE_CAL && this.isCalibrating ? 0x20 : 0);
    }
    if (address === Reg.ModemStat && this.isListening) {
      // "RX on-going" is set for as long as the receiver is on.
      return this.socket.transceiver.isReceiving() ? 0x0f : 0x04;
    }
    return this.registers[address];
  }

  private write(address: number, value: number): void {
    if (this.isOnFskPage(address)) return this.writeFskPage(address, value);
    if (address === Reg.OpMode) return this.writeOpMode(value);
    if (isReadOnly(address)) return;
    const busy = this.isListening || this.mode === 'tx' || this.mode === 'cad';
    if (busy && isStatic(address) && value !== this.registers[address]) {
      refuse(`${registerName(address)} changed in ${this.mode} mode`);
    }
    this.registers[address] = address === Reg.IrqFlags ? this.registers[address] & ~value : value;
    this.updateDio0();
  }

  private writeFskPage(address: number, value: number): void {
    const calibrate = address === FSK_REG_IMAGE_CAL && (value & 0x40) !== 0;
    this.fskPage[address] = calibrate ? value & ~0x60 : value;
    if (!calibrate) return;
    if (this.isLora || this.mode !== 'standby') refuse('image calibration needs FSK standby');
    this.calibratedAtMicros = this.socket.nowMicros() + IMAGE_CALIBRATION_MICROS;
  }

  private writeOpMode(value: number): void {
    const from = this.mode;
    const to = MODES[value & 7];
    // Back in FSK mode, where LongRangeMode does not take outside sleep, and nothing useful happens.
    if (this.hasLostSettings) return void (this.registers[Reg.OpMode] = value & ~LONG_RANGE_MODE);
    if (this.isCalibrating) refuse('the mode changed during image calibration');
    if ((value ^ this.registers[Reg.OpMode]) & LONG_RANGE_MODE && from !== 'sleep' && to !== 'sleep') {
      refuse('LongRangeMode changed outside sleep');
    }
    this.registers[Reg.OpMode] = value;
    if (to === from) return;
    const { transceiver } = this.socket;
    if (to === 'sleep') this.fifo.fill(0);
    transceiver.setMode(to === 'sleep' ? 'sleep' : 'standby');
    if (to === 'sleep' || to === 'standby' || to === 'fsTx' || to === 'fsRx') return;

    if (!this.isLora) refuse(`${to} mode entered without LongRangeMode; FSK is not modelled`);
    const settings = decodeSettings(this.registers);
    transceiver.tune({ ...settings, syncWord: this.registers[Reg.SyncWord] });
    if (to === 'tx') return this.transmit();
    if (to === 'cad') {
      return transceiver.detectActivity((busy) => this.finish(Irq.CadDone | (busy ? Irq.CadDetected : 0)));
    }
    const timeoutSymbols = ((this.registers[Reg.ModemConfig2] & 3) << 8) | this.registers[Reg.SymbTimeoutLsb];
    this.rxSingleEndsMicros = this.socket.nowMicros() + timeoutSymbols * symbolMicros(settings);
    this.receivePointer = this.registers[Reg.FifoRxBaseAddr];
    this.registers.fill(0, Reg.RxHeaderCntValueMsb, Reg.ModemStat);
    transceiver.setMode('receive');
  }

  private accessFifo(data: number[], writing: boolean): number[] {
    if (this.hasLostSettings) return data.map(() => 0);
    if (!this.isLora) refuse('FIFO access without LongRangeMode; FSK is not modelled');
    if (this.mode === 'sleep') refuse('FIFO access while asleep');
    if (writing && this.mode !== 'standby' && this.mode !== 'fsTx') refuse(`FIFO write in ${this.mode} mode`);
    this.socket.charge(writing ? 'writeFrame' : 'readFrame');
    return data.map((value) => {
      const pointer = this.registers[Reg.FifoAddrPtr]++;
      const before = this.fifo[pointer];
      if (writing) this.fifo[pointer] = value;
      return before;
    });
  }

  private transmit(): void {
    const length = this.registers[Reg.PayloadLength];
    if (!length) refuse('a transmission with RegPayloadLength 0');
    const base = this.registers[Reg.FifoTxBaseAddr];
    const frame = Uint8Array.from({ length }, (_, offset) => this.fifo[(base + offset) & 0xff]);
    this.socket.transceiver.transmit(frame, () => this.finish(Irq.TxDone));
  }

  /** DIO0 cannot show this timeout, so it is enough to work it out when somebody looks. */
  private expireRxSingle(atMicros: number): void {
    if (this.mode !== 'rxSingle' || atMicros <= this.rxSingleEndsMicros) return;
    this.socket.transceiver.setMode('standby');
    this.finish(Irq.RxTimeout);
  }

  protected receive({ frame, rssiDbm, snrDb, intact, withoutCrc }: LoraReception): void {
    if (!this.isListening) return;
    const { registers } = this;
    const settings = decodeSettings(registers);
    this.expireRxSingle(this.socket.nowMicros() - loraAirtimeMicros(settings, frame.length));
    if (!this.isListening || frame.length > registers[Reg.MaxPayloadLength]) return;

    registers[Reg.FifoRxCurrentAddr] = this.receivePointer;
    for (const byte of frame) {
      // A driver that ignores the CRC flag must not get away with it.
      this.fifo[this.receivePointer] = intact ? byte : byte ^ 0x55;
      registers[Reg.FifoRxByteAddr] = this.receivePointer;
      this.receivePointer = (this.receivePointer + 1) & 0xff;
    }
    const level = rssiDbm + (settings.frequencyHz > 525e6 ? 157 : 164);
    const quarterDb = clamp(snrDb * 4, -128, 127);
    registers[Reg.RxNbBytes] = frame.length;
    registers[Reg.PktSnrValue] = quarterDb;
    registers[Reg.PktRssiValue] = clamp(quarterDb < 0 ? level - quarterDb / 4 : (level * 15) / 16, 0, 255);
    registers[Reg.HopChannel] = withoutCrc ? 0 : 0x40;
    this.count(Reg.RxHeaderCntValueMsb);
    if (intact) this.count(Reg.RxPacketCntValueMsb);

    const flags = Irq.ValidHeader | Irq.RxDone | (intact || withoutCrc ? 0 : Irq.PayloadCrcError);
    if (this.mode === 'rxContinuous') return this.raise(flags);
    this.socket.transceiver.setMode('standby');
    this.finish(flags);
  }

  private count(msbAddress: number): void {
    if (++this.registers[msbAddress + 1] > 0xff) this.registers[msbAddress]++;
  }

  private finish(flags: number): void {
    this.registers[Reg.OpMode] = (this.registers[Reg.OpMode] & ~7) | MODES.indexOf('standby');
    this.raise(flags);
  }

  private raise(flags: number): void {
    this.registers[Reg.IrqFlags] |= flags & ~this.registers[Reg.IrqFlagsMask];
    this.updateDio0();
  }

  private updateDio0(): void {
    const high = (this.registers[Reg.IrqFlags] & DIO0_SOURCES[this.registers[Reg.DioMapping1] >> 6]) !== 0;
    if (high === this.dio0) return;
    this.dio0 = high;
    this.socket.onInterruptLine(high);
  }
}
