import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import type { Fault, Level, SensorChip, SensorFault } from '../../../firmware/devices/model.ts';
import type { SensorBuses } from '../../../hal/mock/virtual-board.ts';
import type { Device } from '../../network/device.ts';

const MATCH_ROM = 0x55;

interface Surroundings {
  nowMicros(): number;
  isHigh(pin: number): boolean;
  level(pin: number): number;
  onPwm?(pin: number, share: number): void;
}

function behindItsWire(chip: SensorChip, fault: Fault): SensorChip {
  const sensed = (byte: number): number =>
    fault() === 'stuckLow' ? 0 : fault() === 'stuckHigh' ? 255 : byte;
  return { ...chip, read: (count, nowMicros) => chip.read(count, nowMicros)?.map(sensed) };
}

/** The chips that a node's network file lists, wired as it says. */
export class SimulatedBuses implements SensorBuses {
  /** The names of sensors that are unplugged. */
  readonly unplugged = new Set<string>();
  /** By the sensor's name. */
  readonly faults = new Map<string, SensorFault>();
  /** The share of time for which each dimmed pin is high. */
  readonly pwmShares = new Map<number, number>();
  private readonly chips = new Map<Device, SensorChip>();

  constructor(
    private readonly devices: Device[],
    private readonly around: Surroundings,
  ) {}

  /** A chip whose power pin has gone low forgets everything. */
  powerChanged(pin: number): void {
    for (const device of this.devices) if (device.options.powerPin === pin) this.chips.delete(device);
  }

  i2c(sda: number, scl: number, address: number, bytes: number[], count: number): number[] | undefined {
    const [chip] = this.chipsWhere(
      ({ pin, options }) => pin === sda && options.scl === scl && options.address === address,
    );
    if (bytes.length > 0) chip?.write(bytes, this.around.nowMicros());
    return count > 0 ? chip?.read(count, this.around.nowMicros()) : chip && [];
  }

  oneWire(pin: number, bytes: number[], count: number): number[] | undefined {
    const isOnPin = (device: Device): boolean => device.options.scl === undefined && device.pin === pin;
    if (this.chipsWhere(isOnPin).length === 0) return undefined;
    const rom = bytes[0] === MATCH_ROM ? bytes.slice(1, 9).join() : undefined;
    const selected = this.chipsWhere(
      (device) => isOnPin(device) && (!rom || device.options.rom?.join() === rom),
    );
    const nowMicros = this.around.nowMicros();
    for (const chip of selected) chip.write(bytes.slice(rom ? 9 : 1), nowMicros);
    // The line is high unless some chip pulls it down.
    const answers = selected.map((chip) => chip.read(count, nowMicros)!);
    return Array.from({ length: count }, (_, at) => answers.reduce((byte, answer) => byte & answer[at], 255));
  }

  pwm(pin: number, share: number): void {
    if (share !== this.pwmShares.get(pin)) this.around.onPwm?.(pin, share);
    this.pwmShares.set(pin, share);
  }

  private chipsWhere(test: (device: Device) => boolean): SensorChip[] {
    return this.devices.filter(test).flatMap((device) => {
      const { powerPin } = device.options;
      const { model } = DEVICE_TYPES[device.type];
      if (
        !model ||
        this.unplugged.has(device.name) ||
        (powerPin !== undefined && !this.around.isHigh(powerPin))
      )
        return [];
      if (!this.chips.has(device)) {
        const level: Level = () => this.around.level(device.pin + 256 * this.devices.indexOf(device));
        const fault: Fault = () => this.faults.get(device.name);
        this.chips.set(device, behindItsWire(model(level, fault), fault));
      }
      return [this.chips.get(device)!];
    });
  }
}
