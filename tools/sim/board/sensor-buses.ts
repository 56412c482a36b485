import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import type {
  Edge,
  Fault,
  Level,
  PoweredChip,
  SensorChip,
  SensorFault,
} from '../../../firmware/devices/model.ts';
import type { SensorBuses } from '../../../hal/mock/virtual-board.ts';
import type { Device } from '../../network/device.ts';

const MATCH_ROM = 0x55;

interface Surroundings {
  nowMicros(): number;
  isHigh(pin: number): boolean;
  level(pin: number): number;
  drive(pin: number, edge: Edge): void;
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
  /** By the sensor's name: a level that is held in place of its daily wave. */
  readonly levels = new Map<string, number>();
  /** The share of time for which each dimmed pin is high. */
  readonly pwmShares = new Map<number, number>();
  private readonly chips = new Map<Device, PoweredChip>();
  private readonly poweredAtMicros = new Map<Device, number>();
  private earlierMicrocoulombs = 0;

  constructor(
    private readonly devices: Device[],
    private readonly around: Surroundings,
  ) {}

  /** Only a power cut restarts every chip. They run on while the board sleeps or reboots. */
  powerOn(): void {
    for (const device of this.devices) this.restart(device);
  }

  /** A chip whose power pin has gone low forgets everything. */
  powerChanged(pin: number): void {
    for (const device of this.devices) if (device.options.powerPin === pin) this.restart(device);
  }

  i2c(sda: number, scl: number, address: number, bytes: number[], count: number): number[] | undefined {
    const [chip] = this.chipsWhere(
      ({ pin, options }) => pin === sda && options.scl === scl && options.address === address,
    );
    if (bytes.length > 0 && chip?.write(bytes, this.around.nowMicros()) === false) return undefined;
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

  /** The share of full scale at which an analogue sensor is held, if it is. NaN if it has failed. */
  heldAnalog(pin: number): number | undefined {
    const { name = '' } = this.devices.find((device) => device.pin === pin) ?? {};
    const level = this.unplugged.has(name) ? NaN : this.levels.get(name);
    return level && Math.max(0, Math.min(1, level));
  }

  pwm(pin: number, share: number): void {
    if (share !== this.pwmShares.get(pin)) this.around.onPwm?.(pin, share);
    this.pwmShares.set(pin, share);
  }

  /** The board has driven a pin to another level, or let go of it. */
  pinDriven(pin: number, high: boolean | undefined): void {
    const device = this.devices.find((each) => each.pin === pin);
    const chip = device && this.listening(device, DEVICE_TYPES[device.simulateAs ?? device.type].pinModel);
    if (!chip) return;
    const answerPin = chip.answersOn ? device.options.pins![chip.answersOn] : pin;
    const edges = chip.onDriven(high, this.around.nowMicros());
    const fault = this.faults.get(device.name);
    if (fault === 'stuckLow' || fault === 'stuckHigh') return;
    for (const edge of edges) this.around.drive(answerPin, edge);
  }

  /** What the chips have spent on measurements, beyond their current at rest. */
  get spentMicrocoulombs(): number {
    return [...this.chips.values()].reduce(
      (sum, chip) => sum + (chip.spentMicrocoulombs?.() ?? 0),
      this.earlierMicrocoulombs,
    );
  }

  private restart(device: Device): void {
    this.earlierMicrocoulombs += this.chips.get(device)?.spentMicrocoulombs?.() ?? 0;
    this.chips.delete(device);
    this.poweredAtMicros.set(device, this.around.nowMicros());
  }

  /** The device's chip, if it is plugged in, has power and has started. */
  private listening<Chip extends PoweredChip>(
    device: Device,
    model: ((level: Level, fault: Fault) => Chip) | undefined,
  ): Chip | undefined {
    const { powerPin } = device.options;
    if (!model || (powerPin !== undefined && !this.around.isHigh(powerPin))) return undefined;
    if (this.unplugged.has(device.name)) return void this.restart(device);
    if (!this.chips.has(device)) {
      const level: Level = () =>
        this.levels.get(device.name) ?? this.around.level(device.pin + 256 * this.devices.indexOf(device));
      this.chips.set(
        device,
        model(level, () => this.faults.get(device.name)),
      );
    }
    const chip = this.chips.get(device) as Chip;
    const poweredMicros = this.around.nowMicros() - (this.poweredAtMicros.get(device) ?? 0);
    return poweredMicros >= (chip.startUpMicros ?? 0) ? chip : undefined;
  }

  private chipsWhere(test: (device: Device) => boolean): SensorChip[] {
    return this.devices.filter(test).flatMap((device) => {
      const chip = this.listening(device, DEVICE_TYPES[device.simulateAs ?? device.type].model);
      return chip ? behindItsWire(chip, () => this.faults.get(device.name)) : [];
    });
  }
}
