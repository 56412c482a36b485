import type { Nrf24Settings } from '../../radio.ts';

export const Reg = {
  CONFIG: 0x00,
  EN_AA: 0x01,
  EN_RXADDR: 0x02,
  SETUP_AW: 0x03,
  SETUP_RETR: 0x04,
  RF_CH: 0x05,
  RF_SETUP: 0x06,
  STATUS: 0x07,
  OBSERVE_TX: 0x08,
  RPD: 0x09,
  RX_ADDR_P0: 0x0a,
  RX_ADDR_P1: 0x0b,
  TX_ADDR: 0x10,
  RX_PW_P0: 0x11,
  FIFO_STATUS: 0x17,
  DYNPD: 0x1c,
  FEATURE: 0x1d,
};

/** From CONFIG to TX_ADDR. The others are 0. */
const RESET_VALUES = [
  0x08, 0x3f, 0x03, 0x03, 0x03, 0x02, 0x0e, 0, 0, 0, 0xe7, 0xc2, 0xc3, 0xc4, 0xc5, 0xc6, 0xe7,
];
const LONG_REGISTERS = [Reg.RX_ADDR_P0, Reg.RX_ADDR_P1, Reg.TX_ADDR];
const PIPES = [0, 1, 2, 3, 4, 5];
const EN_CRC = 0x08;
const CRCO = 0x04;
const EN_DPL = 0x04;

/** What a packet carries besides its payload. */
export interface PacketHeader {
  address: string;
  crcBytes: number;
  packetId: number;
  wantsAck: boolean;
}

/** The settings of an nRF24L01+, and what they mean. */
export class Nrf24Registers {
  private readonly bytes = Array.from({ length: 32 }, (_, address) =>
    Array<number>(LONG_REGISTERS.includes(address) ? 5 : 1).fill(RESET_VALUES[address] ?? 0),
  );

  read(address: number): number[] {
    return this.bytes[address];
  }

  /** A short write leaves the higher bytes as they were. */
  write(address: number, data: number[]): void {
    this.bytes[address] = this.bytes[address].map((old, index) => data[index] ?? old);
  }

  value(name: keyof typeof Reg): number {
    return this.bytes[Reg[name]][0];
  }

  get tuning(): Nrf24Settings {
    const setup = this.value('RF_SETUP');
    return {
      channel: this.value('RF_CH'),
      dataRateKbps: setup & 0x20 ? 250 : setup & 0x08 ? 2000 : 1000,
      powerDbm: 3 * (setup & 6) - 18,
    };
  }

  /** Acknowledgement on any pipe forces a CRC. */
  get crcBytes(): number {
    const config = this.value('CONFIG');
    return config & EN_CRC || this.value('EN_AA') ? (config & CRCO ? 2 : 1) : 0;
  }

  /** Pipes 2 to 5 have only their first byte, and share the rest with pipe 1. */
  address(register: number): string {
    const own = this.bytes[register];
    return [...own, ...this.bytes[Reg.RX_ADDR_P1].slice(own.length)]
      .slice(0, this.value('SETUP_AW') + 2)
      .join();
  }

  isAddressedTo(pipe: number, { address, crcBytes }: PacketHeader): boolean {
    return (
      this.hasBit('EN_RXADDR', pipe) &&
      address === this.address(Reg.RX_ADDR_P0 + pipe) &&
      crcBytes === this.crcBytes
    );
  }

  /** On a pipe of fixed width, a payload of another length fails its CRC. */
  pipeFor(header: PacketHeader, length: number): number | undefined {
    const fits = (pipe: number): boolean =>
      ((this.value('FEATURE') & EN_DPL) !== 0 && this.hasBit('DYNPD', pipe)) ||
      length === this.bytes[Reg.RX_PW_P0 + pipe][0];
    return PIPES.find((pipe) => length > 0 && this.isAddressedTo(pipe, header) && fits(pipe));
  }

  hasBit(name: keyof typeof Reg, bit: number): boolean {
    return ((this.value(name) >> bit) & 1) === 1;
  }
}
