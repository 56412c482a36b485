import type { LoraSettings } from '../../radio.ts';
import { ChipObjection } from '../model.ts';
import type { Sx1262Wiring } from './driver.ts';

/** When a command may be given: at any time, in either standby, or only in standby on the RC oscillator. */
type Allowed = 'always' | 'standby' | 'standbyRc';

/** Name: [opcode, parameter bytes, when]. Queries and buffer accesses may be longer. */
const COMMANDS = {
  Nop: [0x00, 0, 'always'],
  ClearIrqStatus: [0x02, 2, 'always'],
  ClearDeviceErrors: [0x07, 2, 'always'],
  SetDioIrqParams: [0x08, 8, 'always'],
  WriteRegister: [0x0d, 3, 'always'],
  WriteBuffer: [0x0e, 2, 'standby'],
  GetPacketType: [0x11, 2, 'always'],
  GetIrqStatus: [0x12, 3, 'always'],
  GetRxBufferStatus: [0x13, 3, 'always'],
  GetPacketStatus: [0x14, 4, 'always'],
  GetDeviceErrors: [0x17, 3, 'always'],
  ReadRegister: [0x1d, 4, 'always'],
  ReadBuffer: [0x1e, 3, 'always'],
  SetStandby: [0x80, 1, 'always'],
  SetRx: [0x82, 3, 'always'],
  SetTx: [0x83, 3, 'always'],
  SetSleep: [0x84, 1, 'standby'],
  SetRfFrequency: [0x86, 4, 'standby'],
  SetCadParams: [0x88, 7, 'standby'],
  Calibrate: [0x89, 1, 'standbyRc'],
  SetPacketType: [0x8a, 1, 'standbyRc'],
  SetModulationParams: [0x8b, 4, 'standby'],
  SetPacketParams: [0x8c, 6, 'standby'],
  SetTxParams: [0x8e, 2, 'standby'],
  SetBufferBaseAddress: [0x8f, 2, 'standby'],
  SetRxTxFallbackMode: [0x93, 1, 'standby'],
  SetPaConfig: [0x95, 4, 'standby'],
  SetRegulatorMode: [0x96, 1, 'standbyRc'],
  SetDio3AsTcxoCtrl: [0x97, 4, 'standbyRc'],
  CalibrateImage: [0x98, 2, 'standbyRc'],
  SetDio2AsRfSwitchCtrl: [0x9d, 1, 'standby'],
  GetStatus: [0xc0, 1, 'always'],
  SetCad: [0xc5, 0, 'standby'],
} as const satisfies Record<string, [number, number, Allowed]>;

export type CommandName = keyof typeof COMMANDS;
/** The parameters that each command was last given. */
export type Configuration = Partial<Record<CommandName, number[]>>;

const BY_OPCODE = new Map(
  Object.entries(COMMANDS).map(([name, [opcode, bytes, allowed]]) => [
    opcode as number,
    { name: name as CommandName, bytes, allowed },
  ]),
);

export const Reg = {
  RetentionList: 0x029f,
  VersionString: 0x0320,
  IqPolarity: 0x0736,
  SyncWord: 0x0740,
  TxModulation: 0x0889,
  RxGain: 0x08ac,
  TxClampConfig: 0x08d8,
  Ocp: 0x08e7,
};

export const Irq = {
  TxDone: 0x001,
  RxDone: 0x002,
  PreambleDetected: 0x004,
  HeaderValid: 0x010,
  CrcError: 0x040,
  CadDone: 0x080,
  CadDetected: 0x100,
};

export const TCXO_MILLIVOLTS = [1600, 1700, 1800, 2200, 2400, 2700, 3000, 3300];
const BANDWIDTHS_HZ: Record<number, number> = { 3: 62_500, 4: 125_000, 5: 250_000, 6: 500_000 };
/** What the chip calibrates itself for, in steps of 4 MHz. */
const DEFAULT_IMAGE_BAND = [0xe1, 0xe9];

/** What the amplifier gives at duty cycle 1 and size 4, from the measurements that docs/internals/radios.md names. */
const SMALL_AMPLIFIER: [setting: number, dbm: number][] = [
  [-9, -12.2],
  [0, -3.1],
  [10, 5.9],
  [17, 11.2],
  [20, 14],
  [22, 15.1],
];

export function refuse(reason: string): never {
  throw new ChipObjection(`SX1262: ${reason}`);
}

export const bigEndian = (bytes: number[]): number => bytes.reduce((value, byte) => value * 256 + byte, 0);

export function lookUp(opcode: number, parameterBytes: number): { name: CommandName; allowed: Allowed } {
  const command = BY_OPCODE.get(opcode) ?? refuse(`command 0x${opcode.toString(16)} is not modelled`);
  if (parameterBytes < command.bytes) refuse(`${command.name} needs ${command.bytes} bytes after its opcode`);
  return command;
}

export function resetValues(): Uint8Array {
  const registers = new Uint8Array(0x1000);
  // An SX1262 gives its sibling's name.
  registers.set(Buffer.from('SX1261'), Reg.VersionString);
  registers.set([0x14, 0x24], Reg.SyncWord);
  registers[Reg.IqPolarity] = 0x0d;
  registers[Reg.TxModulation] = 0x01;
  registers[Reg.RxGain] = 0x94;
  registers[Reg.TxClampConfig] = 0xc8;
  registers[Reg.Ocp] = 0x18;
  return registers;
}

/** Warm sleep keeps these three only if the retention list names them. */
export function forgetUnretained(registers: Uint8Array): void {
  const retained = Array.from({ length: registers[Reg.RetentionList] }, (_, index) => {
    const at = Reg.RetentionList + 1 + 2 * index;
    return bigEndian([...registers.subarray(at, at + 2)]);
  });
  const defaults = resetValues();
  for (const address of [Reg.RxGain, Reg.TxModulation, Reg.IqPolarity])
    if (!retained.includes(address)) registers[address] = defaults[address];
}

export function required(configuration: Configuration, name: CommandName): number[] {
  return configuration[name] ?? refuse(`the radio was used before ${name}`);
}

function outputDbm(configuration: Configuration): number {
  const [dutyCycle, size] = configuration.SetPaConfig ?? [];
  const setting = ((configuration.SetTxParams?.[0] ?? 0) << 24) >> 24;
  const above = SMALL_AMPLIFIER.findIndex(([each], index) => index > 0 && each >= setting);
  // At full size the setting is in dBm. `checkTransmitter` refuses what is neither.
  if (dutyCycle !== 1 || size !== 4 || above < 0) return setting;
  const [[low, lowDbm], [high, highDbm]] = SMALL_AMPLIFIER.slice(above - 1);
  return highDbm - ((highDbm - lowDbm) * (high - setting)) / (high - low);
}

/** What the commands ask of the modem, or an objection if it could not work that way on this module. */
export function decodeSettings(
  configuration: Configuration,
  registers: Uint8Array,
  module: Sx1262Wiring,
): LoraSettings & { syncWord: number } {
  if (configuration.SetPacketType?.[0] !== 1) refuse('the packet type is not LoRa; FSK is not modelled');
  const frequencyHz = Math.round((bigEndian(required(configuration, 'SetRfFrequency')) * 32e6) / 2 ** 25);
  const [spreadingFactor, bandwidthCode, rateCode, lowDataRate] = required(
    configuration,
    'SetModulationParams',
  );
  const [, , implicitHeader, , , invertedIq] = required(configuration, 'SetPacketParams');
  const bandwidthHz = BANDWIDTHS_HZ[bandwidthCode] ?? refuse('bandwidths below 62.5 kHz are not modelled');
  const megahertz = frequencyHz / 1e6;
  const [lowStep, highStep] = configuration.CalibrateImage ?? DEFAULT_IMAGE_BAND;

  if (megahertz < 150 || megahertz > 960) refuse(`${megahertz} MHz is outside the chip's range`);
  if (megahertz < 4 * lowStep || megahertz > 4 * highStep)
    refuse(`the image is not calibrated for ${megahertz} MHz`);
  if (spreadingFactor < 7 || spreadingFactor > 12) refuse('only spreading factors 7 to 12 are modelled');
  if (rateCode < 1 || rateCode > 4) refuse('the coding rate code is a reserved one');
  if (2 ** spreadingFactor / bandwidthHz > 0.016 && !lowDataRate)
    refuse('symbols longer than 16 ms need LowDataRateOptimize');
  if (implicitHeader || invertedIq) refuse('implicit headers and inverted IQ are not modelled');
  if (!(registers[Reg.IqPolarity] & 4)) refuse('standard IQ needs bit 2 of register 0x736 (15.4)');
  if (module.dio2Switch && !configuration.SetDio2AsRfSwitchCtrl?.[0])
    refuse('DIO2 does not drive the antenna switch');

  const [high, low] = registers.subarray(Reg.SyncWord);
  return {
    frequencyHz,
    spreadingFactor,
    bandwidthHz,
    codingRate: rateCode + 4,
    powerDbm: outputDbm(configuration),
    // An SX127x's two nibbles, each followed by a 4. Any other word is one that it cannot match.
    syncWord: (high & 15) === 4 && (low & 15) === 4 ? (high & 0xf0) | (low >> 4) : 0x10000 + high * 256 + low,
  };
}

export function checkTransmitter(configuration: Configuration, registers: Uint8Array): void {
  const [dutyCycle, size, device] = required(configuration, 'SetPaConfig');
  const powerDbm = (required(configuration, 'SetTxParams')[0] << 24) >> 24;
  if (device !== 0) refuse("SetPaConfig selects the SX1261's amplifier");
  if (dutyCycle > 4 || size > 7) refuse('SetPaConfig would overstress the amplifier');
  if (!(dutyCycle === 4 && size === 7) && !(dutyCycle === 1 && size === 4))
    refuse(`the amplifier is not modelled at duty cycle ${dutyCycle} and size ${size}`);
  if (powerDbm < -9 || powerDbm > 22) refuse(`there is no power setting of ${powerDbm} dBm`);
  const isWidest = required(configuration, 'SetModulationParams')[1] === 6;
  if (isWidest === Boolean(registers[Reg.TxModulation] & 4))
    refuse('bit 2 of register 0x889 must be 0 at 500 kHz and 1 otherwise (15.1)');
  if ((registers[Reg.TxClampConfig] & 0x1e) !== 0x1e)
    refuse('the amplifier clamps too early without bits 1 to 4 of register 0x8d8 (15.2)');
}
