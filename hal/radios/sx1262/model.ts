import type { Reception } from '../../mock/virtual-board.ts';
import { loraSymbolMicros } from '../lora/airtime.ts';
import { LoraChip } from '../lora/model.ts';
import type { ChipSocket } from '../model.ts';
import type { Sx1262Wiring } from './driver.ts';
import {
  bigEndian,
  checkTransmitter,
  type CommandName,
  type Configuration,
  decodeSettings,
  forgetUnretained,
  Irq,
  lookUp,
  refuse,
  required,
  resetValues,
  TCXO_MILLIVOLTS,
} from './model-commands.ts';

/** As bits 4 to 6 of the status byte. */
const STATUS_MODES = { sleep: 0, standbyRc: 2, standbyXosc: 3, rx: 5, cad: 5, tx: 6 };
type Mode = keyof typeof STATUS_MODES;

const COLD_START_MICROS = 3500;
const WARM_START_MICROS = 340;
const FALLING_ASLEEP_MICROS = 500;
const CALIBRATION_MICROS = 3500;
const TIMER_STEP_MICROS = 15.625;
const XOSC_START_ERROR = 0x20;
const RX_CONTINUOUS = 0xffffff;
const SYMBOLS_TO_HEADER = 20.25;

const toByte = (value: number): number => Math.max(0, Math.min(255, Math.round(value)));

/** An SX1262 in LoRa mode, command by command, with DIO1 as its interrupt line. */
export class Sx1262Model extends LoraChip {
  private configuration: Configuration = {};
  private registers = resetValues();
  private readonly buffer = new Uint8Array(256);
  private mode: Mode = 'standbyRc';
  private irq = 0;
  private errors = 0;
  private dio1 = false;
  private busyUntilMicros = 0;
  /** When the last command was given, until BUSY is read. Most take less time than the reading does. */
  private commandAtMicros: number | undefined;
  private receivePointer = 0;
  private bufferStatus = [0, 0];
  private packetStatus = [0, 0, 0];
  private symbolMicros = 0;
  /** The frame now arriving, and the flags that it has raised. */
  private arriving: { sinceMicros: number; flags: number } | undefined;

  constructor(
    socket: ChipSocket,
    private readonly module: Sx1262Wiring,
    /** False from the start on a module whose antenna switch is powered by a pin. */
    private isAntennaOn = true,
  ) {
    super(socket, refuse);
    this.reset();
  }

  protected leaveReset(): void {
    this.stayBusy(COLD_START_MICROS);
  }

  setAntennaLine(high: boolean): void {
    this.isAntennaOn = high;
  }

  readBusyLine(): boolean {
    this.commandAtMicros = undefined;
    return this.mode === 'sleep' || this.isHeldInReset || this.isWorking;
  }

  transfer([opcode, ...data]: readonly number[]): number[] {
    const status = STATUS_MODES[this.mode] << 4;
    if (this.hasLostSettings) return [status, ...data.map((_, index) => (index ? 0 : status))];
    if (this.isHeldInReset) refuse('SPI access while held in reset');
    if (this.mode === 'sleep') return this.wake(opcode, data);
    const { name, allowed } = lookUp(opcode, data.length);
    const now = this.socket.nowMicros();
    if (this.isWorking || this.commandAtMicros === now) refuse(`${name} while BUSY is high`);
    if (allowed !== 'always' && !this.mode.startsWith(allowed)) refuse(`${name} in ${this.mode} mode`);
    this.commandAtMicros = now;
    this.configuration[name] = data;
    const answer = [status, status, ...(this.query(name, data) ?? [])];
    this.execute(name, data);
    this.updateDio1();
    return Array.from({ length: data.length + 1 }, (_, index) => answer[index] ?? status);
  }

  private get isWorking(): boolean {
    return this.socket.nowMicros() < this.busyUntilMicros;
  }

  /** A TCXO needs its own voltage from DIO3, and a crystal does not start in TCXO mode. */
  private get hasClock(): boolean {
    const control = this.configuration.SetDio3AsTcxoCtrl;
    return (control ? TCXO_MILLIVOLTS[control[0]] : 0) === this.module.tcxoMillivolts;
  }

  private stayBusy(micros: number): void {
    this.busyUntilMicros = Math.max(this.busyUntilMicros, this.socket.nowMicros()) + micros;
  }

  protected reset(): void {
    this.configuration = {};
    this.registers = resetValues();
    this.buffer.fill(0);
    this.irq = this.busyUntilMicros = 0;
    this.errors = this.hasClock ? 0 : XOSC_START_ERROR;
    this.enter('standbyRc');
    this.updateDio1();
  }

  private enter(mode: Mode): void {
    this.mode = mode;
    this.arriving = undefined;
    this.socket.transceiver.setMode(mode === 'sleep' ? 'sleep' : 'standby');
  }

  /** Chip select does it. The bytes are lost. */
  private wake(opcode: number, data: number[]): number[] {
    if (this.isWorking) refuse('SPI access within 500 µs of SetSleep');
    const { name } = lookUp(opcode, data.length);
    if (name !== 'GetStatus' && name !== 'Nop') refuse(`${name} while asleep`);
    this.wakeUp();
    return [0, ...data.map(() => 0)];
  }

  floatChipSelect(): void {
    if (this.mode === 'sleep') this.wakeUp();
  }

  private wakeUp(): void {
    const isWarm = required(this.configuration, 'SetSleep')[0] & 4;
    if (isWarm) forgetUnretained(this.registers);
    else this.reset();
    this.buffer.fill(0);
    this.enter('standbyRc');
    this.stayBusy(isWarm ? WARM_START_MICROS : COLD_START_MICROS);
  }

  /** What follows the first two bytes of the answer. */
  private query(name: CommandName, data: number[]): number[] | undefined {
    switch (name) {
      case 'GetPacketType':
        return this.configuration.SetPacketType ?? [0];
      case 'GetIrqStatus':
        this.noticeArrivingFrame();
        return [this.irq >> 8, this.irq & 255];
      case 'GetRxBufferStatus':
        return this.bufferStatus;
      case 'GetPacketStatus':
        return this.packetStatus;
      case 'GetDeviceErrors':
        return [0, this.errors];
      case 'ReadRegister': {
        const address = bigEndian(data.slice(0, 2));
        return [0, 0, ...this.registers.subarray(address, address + data.length - 3)];
      }
      case 'ReadBuffer':
        this.socket.charge('readFrame');
        return [0, ...data.slice(2).map((_, index) => this.buffer[(data[0] + index) & 255])];
      default:
        return undefined;
    }
  }

  private execute(name: CommandName, data: number[]): void {
    switch (name) {
      case 'ClearIrqStatus':
        return void (this.irq &= ~bigEndian(data));
      case 'ClearDeviceErrors':
        return void (this.errors = 0);
      case 'WriteRegister':
        return this.registers.set(data.slice(2), bigEndian(data.slice(0, 2)));
      case 'WriteBuffer':
        this.socket.charge('writeFrame');
        return data.slice(1).forEach((byte, index) => (this.buffer[(data[0] + index) & 255] = byte));
      case 'SetRegulatorMode':
        if (data[0] && !this.module.dcDc) refuse('the DC-DC converter has no inductor on this module');
        return;
      case 'SetPacketType':
        // The modem's parameters must follow its choice.
        delete this.configuration.SetModulationParams;
        return void delete this.configuration.SetPacketParams;
      case 'SetDio3AsTcxoCtrl':
        return void delete this.configuration.Calibrate;
      case 'Calibrate':
        if (data[0] & 0x40) delete this.configuration.CalibrateImage;
        return this.calibrate();
      case 'CalibrateImage':
        return this.calibrate();
      case 'SetStandby':
        return this.enter(data[0] && this.startClock() ? 'standbyXosc' : 'standbyRc');
      case 'SetSleep':
        this.irq = 0;
        this.enter('sleep');
        return this.stayBusy(FALLING_ASLEEP_MICROS);
      case 'SetRx':
        return this.listen(bigEndian(data));
      case 'SetTx':
        return this.transmit();
      case 'SetCad':
        return this.detect();
    }
  }

  private startClock(): boolean {
    const delaySteps = bigEndian(this.configuration.SetDio3AsTcxoCtrl?.slice(1) ?? []);
    if (this.mode === 'standbyRc') this.stayBusy(delaySteps * TIMER_STEP_MICROS);
    if (!this.hasClock) this.errors |= XOSC_START_ERROR;
    return this.hasClock;
  }

  private calibrate(): void {
    this.startClock();
    this.stayBusy(CALIBRATION_MICROS);
  }

  private useRadio(mode: Mode): void {
    if (!this.startClock()) refuse(`${mode} mode without a clock: DIO3 is not set up for this module's TCXO`);
    if (this.module.tcxoMillivolts && !this.configuration.Calibrate)
      refuse(`${mode} mode without a calibration since the TCXO was enabled`);
    if (!this.isAntennaOn) refuse(`${mode} mode while the antenna switch has no supply`);
    const settings = decodeSettings(this.configuration, this.registers, this.module);
    this.symbolMicros = loraSymbolMicros(settings);
    this.enter(mode);
    this.socket.transceiver.tune(settings);
  }

  private listen(timeoutSteps: number): void {
    if (timeoutSteps !== RX_CONTINUOUS) refuse('only continuous reception is modelled');
    this.useRadio('rx');
    this.receivePointer = this.configuration.SetBufferBaseAddress?.[1] ?? 0;
    this.socket.transceiver.setMode('receive');
  }

  private transmit(): void {
    this.useRadio('tx');
    checkTransmitter(this.configuration, this.registers);
    const length = required(this.configuration, 'SetPacketParams')[3];
    const base = this.configuration.SetBufferBaseAddress?.[0] ?? 0;
    const frame = Uint8Array.from({ length }, (_, index) => this.buffer[(base + index) & 255]);
    this.socket.transceiver.transmit(frame, () => {
      this.mode = this.configuration.SetRxTxFallbackMode?.[0] === 0x30 ? 'standbyXosc' : 'standbyRc';
      this.raise(Irq.TxDone);
    });
  }

  private detect(): void {
    if (required(this.configuration, 'SetCadParams')[3]) refuse('only CAD that ends in standby is modelled');
    this.useRadio('cad');
    this.socket.transceiver.detectActivity((busy) => {
      this.mode = 'standbyRc';
      this.raise(Irq.CadDone | (busy ? Irq.CadDetected : 0));
    });
  }

  /** The air announces no frame before its end, so these flags are worked out when somebody looks. */
  private noticeArrivingFrame(): void {
    if (this.mode !== 'rx' || !this.socket.transceiver.isReceiving()) return;
    const now = this.socket.nowMicros();
    const arriving = (this.arriving ??= { sinceMicros: now, flags: 0 });
    const hasHeader = now - arriving.sinceMicros >= SYMBOLS_TO_HEADER * this.symbolMicros;
    const flags = Irq.PreambleDetected | (hasHeader ? Irq.HeaderValid : 0);
    this.raise(flags & ~arriving.flags);
    arriving.flags = flags;
  }

  protected receive({ frame, rssiDbm, snrDb, intact }: Reception): void {
    this.arriving = undefined;
    if (this.mode !== 'rx' || frame.length > required(this.configuration, 'SetPacketParams')[3]) return;
    this.bufferStatus = [frame.length, this.receivePointer];
    for (const byte of frame) {
      // A driver that ignores the CRC flag must not get away with it.
      this.buffer[this.receivePointer] = intact ? byte : byte ^ 0x55;
      this.receivePointer = (this.receivePointer + 1) & 255;
    }
    // The first is of all the power in the channel, which is the noise when the signal is below it.
    const channelDbm = rssiDbm - Math.min(0, snrDb);
    this.packetStatus = [toByte(-2 * channelDbm), Math.round(4 * snrDb) & 255, toByte(-2 * rssiDbm)];
    this.raise(Irq.PreambleDetected | Irq.HeaderValid | Irq.RxDone | (intact ? 0 : Irq.CrcError));
  }

  private raise(flags: number): void {
    this.irq |= flags & bigEndian(this.configuration.SetDioIrqParams?.slice(0, 2) ?? []);
    this.updateDio1();
  }

  private updateDio1(): void {
    const high = (this.irq & bigEndian(this.configuration.SetDioIrqParams?.slice(2, 4) ?? [])) !== 0;
    if (high === this.dio1) return;
    this.dio1 = high;
    this.socket.onInterruptLine(high);
  }
}
