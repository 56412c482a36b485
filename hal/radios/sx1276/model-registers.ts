import type { LoraSettings } from '../../radio.ts';
import { ChipObjection } from '../model.ts';

/** Name: [address, value after reset]. From 0x0d to 0x3f this is the LoRa page. */
const REGISTERS = {
  Fifo: [0x00, 0x00],
  OpMode: [0x01, 0x09],
  FrfMsb: [0x06, 0x6c],
  FrfMid: [0x07, 0x80],
  FrfLsb: [0x08, 0x00],
  PaConfig: [0x09, 0x4f],
  PaRamp: [0x0a, 0x09],
  Ocp: [0x0b, 0x2b],
  Lna: [0x0c, 0x20],
  FifoAddrPtr: [0x0d, 0x00],
  FifoTxBaseAddr: [0x0e, 0x80],
  FifoRxBaseAddr: [0x0f, 0x00],
  FifoRxCurrentAddr: [0x10, 0x00],
  IrqFlagsMask: [0x11, 0x00],
  IrqFlags: [0x12, 0x00],
  RxNbBytes: [0x13, 0x00],
  RxHeaderCntValueMsb: [0x14, 0x00],
  RxPacketCntValueMsb: [0x16, 0x00],
  ModemStat: [0x18, 0x10],
  PktSnrValue: [0x19, 0x00],
  PktRssiValue: [0x1a, 0x00],
  RssiValue: [0x1b, 0x00],
  HopChannel: [0x1c, 0x00],
  ModemConfig1: [0x1d, 0x72],
  ModemConfig2: [0x1e, 0x70],
  SymbTimeoutLsb: [0x1f, 0x64],
  PreambleMsb: [0x20, 0x00],
  PreambleLsb: [0x21, 0x08],
  PayloadLength: [0x22, 0x01],
  MaxPayloadLength: [0x23, 0xff],
  HopPeriod: [0x24, 0x00],
  FifoRxByteAddr: [0x25, 0x00],
  ModemConfig3: [0x26, 0x04],
  IfFreq1: [0x2f, 0x20],
  DetectOptimize: [0x31, 0xc3],
  InvertIq: [0x33, 0x27],
  HighBwOptimize1: [0x36, 0x03],
  DetectionThreshold: [0x37, 0x0a],
  SyncWord: [0x39, 0x12],
  HighBwOptimize2: [0x3a, 0x52],
  InvertIq2: [0x3b, 0x1d],
  DioMapping1: [0x40, 0x00],
  DioMapping2: [0x41, 0x00],
  Version: [0x42, 0x12],
  Tcxo: [0x4b, 0x09],
  PaDac: [0x4d, 0x84],
} as const;

export const Reg = Object.fromEntries(
  Object.entries(REGISTERS).map(([name, [address]]) => [name, address]),
) as Record<keyof typeof REGISTERS, number>;

/** By the low three bits of RegOpMode. */
export const MODES = ['sleep', 'standby', 'fsTx', 'tx', 'fsRx', 'rxContinuous', 'rxSingle', 'cad'] as const;
export type Mode = (typeof MODES)[number];

export const Irq = {
  RxTimeout: 0x80,
  RxDone: 0x40,
  PayloadCrcError: 0x20,
  ValidHeader: 0x10,
  TxDone: 0x08,
  CadDone: 0x04,
  CadDetected: 0x01,
};

const BANDWIDTHS_HZ = [7800, 10400, 15600, 20800, 31250, 41700, 62500, 125000, 250000, 500000];
const BANDS_MHZ = [
  [137, 175],
  [410, 525],
  [862, 1020],
];

export function resetValues(): Uint8Array {
  const registers = new Uint8Array(0x80);
  for (const [address, value] of Object.values(REGISTERS)) registers[address] = value;
  return registers;
}

export function registerName(address: number): string {
  const name = Object.entries(Reg).find(([, candidate]) => candidate === address)?.[0];
  return name ? `Reg${name}` : `register 0x${address.toString(16)}`;
}

/** Whether the FSK and LoRa modems each have a register of their own at this address. */
export function isPaged(address: number): boolean {
  return address >= Reg.FifoAddrPtr && address < Reg.DioMapping1;
}

export function isReadOnly(address: number): boolean {
  const status = address >= Reg.RxNbBytes && address <= Reg.HopChannel;
  return status || [Reg.FifoRxCurrentAddr, Reg.FifoRxByteAddr, Reg.Version].includes(address);
}

/** Whether it may change only while the modem is idle. */
export function isStatic(address: number): boolean {
  const frequency = address >= Reg.FrfMsb && address <= Reg.FrfLsb;
  const format = [Reg.ModemConfig1, Reg.ModemConfig2, Reg.ModemConfig3, Reg.PreambleMsb, Reg.PreambleLsb];
  return frequency || format.includes(address);
}

export function refuse(reason: string): never {
  throw new ChipObjection(`SX127x: ${reason}`);
}

export function symbolMicros(settings: LoraSettings): number {
  return (2 ** settings.spreadingFactor / settings.bandwidthHz) * 1e6;
}

function decodePowerDbm(registers: Uint8Array): number {
  const config = registers[Reg.PaConfig];
  const belowMaximum = 15 - (config & 15);
  if (config & 0x80) return ((registers[Reg.PaDac] & 7) === 7 ? 20 : 17) - belowMaximum;
  return 10.8 + 0.6 * ((config >> 4) & 7) - belowMaximum;
}

/** What the registers ask of the modem, or an objection if it could not work that way. */
export function decodeSettings(registers: Uint8Array): LoraSettings {
  const frf = (registers[Reg.FrfMsb] << 16) | (registers[Reg.FrfMid] << 8) | registers[Reg.FrfLsb];
  const config1 = registers[Reg.ModemConfig1];
  const settings = {
    // The synthesiser's step is 61 Hz; rounding gives back the channel that was meant.
    frequencyHz: Math.round((frf * 32e6) / 2 ** 19 / 100) * 100,
    spreadingFactor: registers[Reg.ModemConfig2] >> 4,
    bandwidthHz: BANDWIDTHS_HZ[config1 >> 4] ?? refuse('the bandwidth code is a reserved one'),
    codingRate: ((config1 >> 1) & 7) + 4,
    powerDbm: decodePowerDbm(registers),
  };
  const megahertz = settings.frequencyHz / 1e6;
  if (!BANDS_MHZ.some(([low, high]) => megahertz >= low && megahertz <= high)) {
    refuse(`${megahertz} MHz is outside the chip's bands`);
  }
  if (megahertz <= 175 && settings.bandwidthHz > 125000) refuse('the 169 MHz band allows at most 125 kHz');
  if (settings.codingRate < 5 || settings.codingRate > 8) refuse('the coding rate code is a reserved one');
  if (settings.spreadingFactor < 6 || settings.spreadingFactor > 12) {
    refuse(`there is no spreading factor ${settings.spreadingFactor}`);
  }
  if (config1 & 1) refuse('implicit headers are not modelled');
  if (settings.spreadingFactor === 6) refuse('spreading factor 6 needs an implicit header');
  if (registers[Reg.HopPeriod]) refuse('frequency hopping is not modelled');
  if (symbolMicros(settings) > 16000 && !(registers[Reg.ModemConfig3] & 0x08)) {
    refuse('symbols longer than 16 ms need LowDataRateOptimize');
  }
  return settings;
}
