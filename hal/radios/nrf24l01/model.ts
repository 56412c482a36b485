import type { Reception } from '../../mock/virtual-board.ts';
import { ChipObjection, type ChipModel, type ChipSocket } from '../model.ts';
import { Nrf24Registers, type PacketHeader, Reg } from './model-registers.ts';

const W_REGISTER = 0x20;
const R_RX_PL_WID = 0x60;
const R_RX_PAYLOAD = 0x61;
const W_TX_PAYLOAD = 0xa0;
const W_TX_PAYLOAD_NOACK = 0xb0;
const FLUSH_TX = 0xe1;
const FLUSH_RX = 0xe2;
const NOP = 0xff;

const PWR_UP = 0x02;
const PRIM_RX = 0x01;
const EN_DYN_ACK = 0x01;
const RX_DR = 0x40;
const TX_DS = 0x20;
const MAX_RT = 0x10;
const NO_PIPE = 7;
const FIFO_FRAMES = 3;
const POWER_UP_MICROS = 1500;
const RETRY_STEP_MICROS = 250;
const RPD_READY_MICROS = 170;
const RPD_THRESHOLD_DBM = -64;

type Mode = 'sleep' | 'standby' | 'receive' | 'transmit' | 'awaitAck' | 'acknowledge';

/**
 * The air carries payloads alone: they count as sent to the receiver's own TX_ADDR, with its CRC and without a
 * wish for acknowledgement. A transceiver that joins chips with other settings passes the header along too.
 */
type Nrf24Reception = Reception & { header?: PacketHeader };
type Transmit = (frame: Uint8Array, done: () => void, header: PacketHeader) => void;

function refuse(reason: string): never {
  throw new ChipObjection(`nRF24L01+: ${reason}.`);
}

/** An nRF24L01+ with Enhanced ShockBurst, but without payloads on acknowledgements. */
export class Nrf24Model implements ChipModel {
  private registers = new Nrf24Registers();
  private received: { pipe: number; payload: number[] }[] = [];
  private outgoing: { payload: number[]; packetId: number; wantsAck: boolean }[] = [];
  private flags = 0;
  private enabled = false;
  private mode: Mode = 'sleep';
  private modeSinceMicros = 0;
  private poweredAtMicros = 0;
  private latchedPower: boolean | undefined;
  private line = false;
  private packetsLoaded = 0;
  private lastAcknowledged = '';
  private retries = 0;
  private packetsLost = 0;

  constructor(private readonly socket: ChipSocket) {
    this.loseSettings();
  }

  loseSettings(): void {
    this.registers = new Nrf24Registers();
    this.received = [];
    this.outgoing = [];
    this.flags = 0;
    this.mode = 'sleep';
    this.driveLine();
  }

  attach(): void {
    this.socket.transceiver.onReception((reception) => this.hear(reception));
    this.endTransmission();
  }

  /** Powering it down is all that a driver can do. */
  isSoftReset([command, value]: readonly number[]): boolean {
    return command === (W_REGISTER | Reg.CONFIG) && !(value & PWR_UP);
  }

  setEnableLine(high: boolean): void {
    if (high && this.mode === 'standby' && this.socket.nowMicros() - this.poweredAtMicros < POWER_UP_MICROS)
      refuse('CE rose within 1.5 ms of PWR_UP');
    if (!high && this.mode === 'receive') this.latchedPower = this.detectsPower();
    this.enabled = high;
    this.advance();
  }

  transfer([command, ...data]: readonly number[]): number[] {
    this.expireAckWait();
    const pipe = this.received[0]?.pipe ?? NO_PIPE;
    const status = this.flags | (pipe << 1) | Number(this.outgoing.length === FIFO_FRAMES);
    const answer = command < W_REGISTER ? this.read(command, status) : this.execute(command, data);
    this.advance();
    return [status, ...data.map((_, index) => answer[index] ?? 0)];
  }

  private read(address: number, status: number): number[] {
    const fullAndEmpty = (fifo: unknown[]): number =>
      fifo.length === FIFO_FRAMES ? 2 : Number(!fifo.length);
    if (address === Reg.STATUS) return [status];
    if (address === Reg.OBSERVE_TX) return [(Math.min(15, this.packetsLost) << 4) | this.retries];
    if (address === Reg.RPD) return [Number(this.detectsPower())];
    if (address === Reg.FIFO_STATUS)
      return [(fullAndEmpty(this.outgoing) << 4) | fullAndEmpty(this.received)];
    return this.registers.read(address);
  }

  private execute(command: number, data: number[]): number[] {
    if (command === R_RX_PL_WID) return [this.received[0]?.payload.length ?? 0];
    if (command === R_RX_PAYLOAD) {
      this.socket.charge('readFrame');
      return this.received.shift()?.payload ?? [];
    }
    if (command < 2 * W_REGISTER) this.write(command - W_REGISTER, data);
    else if (command === W_TX_PAYLOAD || command === W_TX_PAYLOAD_NOACK)
      this.load(data, command === W_TX_PAYLOAD);
    else if (command === FLUSH_TX) this.outgoing = [];
    else if (command === FLUSH_RX) this.received = [];
    else if (command !== NOP) refuse(`command ${command} is not modelled`);
    return [];
  }

  private write(address: number, data: number[]): void {
    if (address === Reg.STATUS) {
      this.flags &= ~data[0];
      return;
    }
    const powersDown = address === Reg.CONFIG && !(data[0] & PWR_UP);
    if (!powersDown && this.mode !== 'sleep' && this.mode !== 'standby')
      refuse(`register ${address} was written in ${this.mode} mode`);
    if (address === Reg.RF_CH && data[0] > 125) refuse('no such channel');
    if (address === Reg.RF_CH) this.packetsLost = 0;
    if (this.mode === 'sleep') this.poweredAtMicros = this.socket.nowMicros();
    this.registers.write(address, data);
  }

  private load(payload: number[], wantsAck: boolean): void {
    if (payload.length < 1 || payload.length > 32) refuse('a payload has 1 to 32 bytes');
    if (this.outgoing.length === FIFO_FRAMES) refuse('the TX FIFO is full');
    this.socket.charge('writeFrame');
    if (wantsAck || this.registers.value('FEATURE') & EN_DYN_ACK)
      this.outgoing.push({ payload, wantsAck, packetId: this.packetsLoaded++ & 3 });
  }

  private nextMode(): Mode {
    const config = this.registers.value('CONFIG');
    if (!(config & PWR_UP)) return 'sleep';
    if (this.mode === 'transmit' || this.mode === 'awaitAck' || this.mode === 'acknowledge') return this.mode;
    if (!this.enabled) return 'standby';
    if (config & PRIM_RX) return 'receive';
    return this.outgoing.length > 0 && !(this.flags & MAX_RT) ? 'transmit' : 'standby';
  }

  private advance(): void {
    const next = this.nextMode();
    if (next !== this.mode) {
      if (next === 'transmit') this.retries = 0;
      this.enter(next);
    }
    this.driveLine();
  }

  private enter(mode: Mode): void {
    const { transceiver } = this.socket;
    this.mode = mode;
    this.modeSinceMicros = this.socket.nowMicros();
    if (mode === 'sleep' || mode === 'standby') return transceiver.setMode(mode);
    transceiver.tune(this.registers.tuning);
    if (mode === 'transmit') {
      const { payload, packetId, wantsAck } = this.outgoing[0];
      return this.radiate(payload, { ...this.ownHeader(), packetId, wantsAck });
    }
    this.latchedPower = undefined;
    transceiver.setMode('receive');
  }

  private ownHeader(): PacketHeader {
    const { registers } = this;
    return {
      address: registers.address(Reg.TX_ADDR),
      crcBytes: registers.crcBytes,
      packetId: 0,
      wantsAck: false,
    };
  }

  private radiate(payload: number[], header: PacketHeader): void {
    const transceiver: { transmit: Transmit } = this.socket.transceiver;
    transceiver.transmit(Uint8Array.from(payload), () => this.endTransmission(), header);
  }

  private endTransmission(): void {
    if (this.mode === 'acknowledge') this.rest(0);
    else if (this.mode !== 'transmit') return;
    else if (this.outgoing[0]?.wantsAck && this.registers.hasBit('EN_AA', 0)) this.enter('awaitAck');
    else this.rest(TX_DS);
  }

  /** Ends an exchange. A packet that was never acknowledged stays in the FIFO. */
  private rest(flag: number): void {
    if (flag === TX_DS) this.outgoing.shift();
    if (flag === MAX_RT) this.packetsLost++;
    this.flags |= flag;
    if (this.mode === 'awaitAck') this.enter('standby');
    else this.mode = 'standby';
    this.advance();
  }

  /** A model has no timers, so a retry is made only when a driver polls. */
  private expireAckWait(): void {
    if (this.mode !== 'awaitAck') return;
    const setup = this.registers.value('SETUP_RETR');
    if (this.socket.nowMicros() - this.modeSinceMicros < ((setup >> 4) + 1) * RETRY_STEP_MICROS) return;
    if (this.retries === (setup & 15) || this.outgoing.length === 0) return this.rest(MAX_RT);
    this.retries++;
    this.enter('transmit');
  }

  private hear({ frame, intact, rssiDbm, header = this.ownHeader() }: Nrf24Reception): void {
    if (!intact) return;
    if (this.mode === 'awaitAck' && frame.length === 0 && this.registers.isAddressedTo(0, header))
      return this.rest(TX_DS);
    const pipe = this.registers.pipeFor(header, frame.length);
    if (this.mode !== 'receive' || pipe === undefined || this.received.length === FIFO_FRAMES) return;
    this.latchedPower = rssiDbm > RPD_THRESHOLD_DBM;
    const acknowledges = header.wantsAck && this.registers.hasBit('EN_AA', pipe);
    // The chip knows a repeat by its packet id and CRC.
    const identity = acknowledges ? `${header.packetId}/${header.address}/${frame.join()}` : '';
    if (!acknowledges || identity !== this.lastAcknowledged) {
      this.received.push({ pipe, payload: [...frame] });
      this.flags |= RX_DR;
    }
    this.lastAcknowledged = identity;
    if (acknowledges) {
      this.mode = 'acknowledge';
      this.radiate([], { ...header, wantsAck: false });
    }
    this.driveLine();
  }

  private detectsPower(): boolean {
    const ready =
      this.mode === 'receive' && this.socket.nowMicros() - this.modeSinceMicros >= RPD_READY_MICROS;
    return this.latchedPower ?? (ready && this.socket.transceiver.channelPowerDbm() > RPD_THRESHOLD_DBM);
  }

  private driveLine(): void {
    const high = !(this.flags & ~this.registers.value('CONFIG'));
    if (high !== this.line) this.socket.onInterruptLine((this.line = high));
  }
}
