import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import type { Edge } from '../../../firmware/devices/model.ts';
import type { Platform } from '../../../hal/boards/platform.ts';
import type { PinMode } from '../../../hal/hal.ts';
import type { Cancel, VirtualBoard, Work } from '../../../hal/mock/virtual-board.ts';
import { type ChargeShares, totalMicroamps } from '../../forecast/charge.ts';
import { outputsOnAtBoot } from '../../forecast/pin-warnings.ts';
import { type Device, isActiveLow, isOutput } from '../../network/device.ts';
import type { NetworkNode } from '../../network/model.ts';
import { platformOf } from '../../network/pins.ts';
import { UserError } from '../../user-error.ts';
import type { Air } from '../air/air.ts';
import { Antenna } from '../air/antenna.ts';
import type { Machine } from '../machine.ts';
import { createRandomStream } from '../random-stream.ts';
import type { ScheduledEvent, Scheduler } from '../scheduler.ts';
import { sensorLevel } from './analog.ts';
import { DutyCycleMeter } from './duty-cycle-meter.ts';
import { EnergyMeter } from './energy.ts';
import { Flash, STORAGE_FULL } from './flash.ts';
import { Gpio } from './gpio.ts';
import { LeakMeter } from './leak-meter.ts';
import { Processor } from './processor.ts';
import { RadioPort } from './radio-port.ts';
import { SimulatedBuses } from './sensor-buses.ts';
import { SleepClock } from './sleep-clock.ts';
import { SupplySampler } from './supply-sampler.ts';
import { UartWire } from './uart.ts';
import { Watchdog } from './watchdog.ts';

export type PowerChange = 'on' | 'off' | 'reboot' | 'watchdog';

export interface BoardOptions {
  node: NetworkNode;
  air: Air;
  seed: number;
  referenceLoopMs: number;
  createMachine(board: VirtualBoard): Machine;
  onPower(change: PowerChange): void;
  onSerial(text: string): void;
  /** The firmware has changed a pin's level. */
  onOutput?(pin: number, high: boolean, level?: number): void;
  /** A boot has switched an output on, before the firmware could drive its pin. */
  onGlitch?(pin: number): void;
  onSupplySampled(millivolts: number): void;
}

function shownLevel(device: Device, highShare: number): number {
  const { levelAt = Math.round } = DEVICE_TYPES[device.type];
  return levelAt(isActiveLow(device) ? 1 - highShare : highShare);
}

/** The hardware of one node. It starts with its power off and its flash empty. */
export class Board implements VirtualBoard {
  readonly flash: Flash;
  readonly buses: SimulatedBuses;
  readonly gpio: Gpio;
  readonly transceiver: RadioPort;
  readonly machine: Machine;
  /** Restarts by the firmware's own wish or by the watchdog. */
  resets = 0;
  wasReset = false;
  wakeCause: VirtualBoard['wakeCause'];
  readonly keepsRam: boolean;
  readonly hasOnlyCcm: boolean | undefined;
  readonly tidiesEvery: number | undefined;
  private readonly platform: Platform;
  /** Inputs whose pull-up in the processor stays off. */
  private readonly unpulledPins: number[];
  private readonly scheduler: Scheduler;
  private readonly processor: Processor;
  private readonly antenna: Antenna;
  private readonly watchdog: Watchdog;
  private readonly toHost: UartWire;
  private readonly fromHost: UartWire;
  private readonly energy: EnergyMeter;
  private readonly leaks: LeakMeter;
  private readonly supply: SupplySampler;
  private readonly sleepClock: SleepClock;
  private readonly dutyCycle = new DutyCycleMeter();
  /** The end of a deep sleep, or of a boot. */
  private booting: ScheduledEvent | undefined;
  private systemMicrosAtBoot = 0;
  private bootedAtMicros = 0;

  constructor(private readonly options: BoardOptions) {
    const { scheduler } = options.air;
    this.scheduler = scheduler;
    const { id, chip, profile } = options.node;
    this.platform = platformOf(profile);
    this.processor = new Processor(scheduler, options.referenceLoopMs, {
      ...profile.measured,
      idleWait: this.platform.idleWait,
    });
    this.keepsRam = this.platform.keepsRam;
    this.hasOnlyCcm = this.platform.hasOnlyCcm;
    this.tidiesEvery = this.platform.tidiesEvery;
    const { devices } = options.node;
    const unpulled = devices.filter((device) => device.options.hasOwnPullUp);
    const driving = devices.filter(({ type }) => DEVICE_TYPES[type].drivesPin);
    const pulledUpOutside = unpulled.filter((device) => !driving.includes(device)).map(({ pin }) => pin);
    this.unpulledPins = unpulled.map(({ pin }) => pin);
    this.gpio = new Gpio(this.platform.deadPins, pulledUpOutside, () => this.meterLeaks());
    this.flash = new Flash(this.processor, this.platform, () => this.meterLeaks());
    this.leaks = new LeakMeter(options.node, this.gpio, this.flash);
    this.supply = new SupplySampler(options.node, this.processor, options.onSupplySampled);
    this.buses = new SimulatedBuses(options.node.devices, {
      nowMicros: () => this.processor.nowMicros,
      onPwm: (pin, share) => this.onPwm(pin, share),
      drive: (pin, edge) => this.scheduleEdge(pin, edge),
      isHigh: (pin) => this.gpio.read(pin),
      level: (pin) => sensorLevel(options.seed, id, pin, this.processor.nowMicros),
    });
    this.energy = new EnergyMeter(chip, profile.power, this.keepsRam);
    this.sleepClock = new SleepClock(profile.power, createRandomStream(options.seed, `clock/${id}`));
    this.antenna = new Antenna(options.air, options.node.id, (state) => {
      this.energy.setRadio(scheduler.nowMicros, state, this.antenna.powerDbm);
      this.dutyCycle.setTransmitting(scheduler.nowMicros, state === 'transmit');
    });
    this.transceiver = new RadioPort(this.antenna, this.processor);
    this.watchdog = new Watchdog(scheduler, () => this.restart('watchdog'));
    this.toHost = new UartWire(scheduler, options.onSerial);
    this.fromHost = new UartWire(scheduler, (text) =>
      this.run(0, () => this.machine.receiveLine(text.slice(0, -1))),
    );
    this.machine = options.createMachine(this);
    for (const device of driving) this.gpio.drive(device.pin, isActiveLow(device));
  }

  get radioFault(): VirtualBoard['radioFault'] {
    return this.transceiver.fault;
  }

  get isPowered(): boolean {
    return this.antenna.state !== 'off';
  }

  /** Over the time for which it has had power. */
  get averageMicroamps(): number {
    return totalMicroamps(this.chargeShares);
  }

  get chargeShares(): ChargeShares {
    return this.energy.shares(
      this.scheduler.nowMicros,
      this.processor.busyMicros,
      this.buses.spentMicrocoulombs,
    );
  }

  get maxDutyCycle(): number {
    return this.dutyCycle.maxDutyCycle;
  }

  powerOn(): void {
    if (this.isPowered) return;
    this.wasReset = false;
    this.buses.powerOn();
    this.flash.setPoweredDown(false);
    this.meterLeaks();
    this.resetRadio();
    this.antenna.setMode('standby');
    this.scheduleBoot();
    this.options.onPower('on');
  }

  powerOff(): void {
    if (!this.isPowered) return;
    this.halt(true);
    this.antenna.setMode('off');
    this.energy.setProcessor(this.scheduler.nowMicros, 'off');
    this.toHost.cut();
    this.options.onPower('off');
  }

  /** The processor runs no more handlers. Only the watchdog or the power can end that. */
  hang(): void {
    // It is a handler that never returns, and each begins by waking the flash.
    this.flash.setPoweredDown(false);
    this.processor.stop();
  }

  resetRadio(): void {
    this.transceiver.resetChip();
  }

  /** A line from the host. It is lost if the firmware is not running when it arrives. */
  sendLine(line: string): void {
    this.fromHost.write(`${line}\n`);
  }

  uptimeMicros(): number {
    return this.processor.nowMicros - this.bootedAtMicros;
  }

  systemMicros(): number {
    return this.systemMicrosAtBoot + this.uptimeMicros();
  }

  run(delayMicros: number, handler: () => void): Cancel {
    return this.processor.run(delayMicros, handler);
  }

  limitIdle(micros: number): void {
    this.processor.limitIdle(micros);
  }

  charge(work: Work): void {
    this.processor.charge(work);
  }

  setPinMode(pin: number, mode: PinMode): void {
    if (pin === this.options.node.wiring.batteryPin) this.supply.freeDivider();
    this.changePin(pin, () => this.gpio.setMode(pin, mode));
  }

  private changePin(pin: number, change: () => void): void {
    const before = this.gpio.output(pin);
    change();
    if (this.gpio.output(pin) !== before) this.buses.pinDriven(pin, this.gpio.output(pin));
  }

  /** A board cannot see an edge's time more finely than its clock steps. */
  private scheduleEdge(pin: number, { atMicros, high }: Edge): void {
    const { edgeTickMicros = 1 } = this.platform;
    const seenAtMicros = Math.round(Math.ceil(atMicros / edgeTickMicros) * edgeTickMicros);
    this.scheduler.at(seenAtMicros, () => this.gpio.drive(pin, high));
  }

  readPin(pin: number): boolean {
    return this.gpio.read(pin);
  }

  writePin(pin: number, high: boolean): void {
    const before = this.gpio.read(pin);
    this.changePin(pin, () => this.gpio.write(pin, high));
    if (this.gpio.read(pin) === before) return;
    // The radio's own pins change before the router has worked.
    if (this.options.node.devices.some((device) => device.pin === pin)) this.processor.routerWork.settle();
    this.buses.powerChanged(pin);
    if (this.leaks.powersLoad(pin)) this.meterLeaks();
    this.processor.atOwnTime(() => this.options.onOutput?.(pin, high));
  }

  /** An output's value as its pin shows it. One whose pin nothing drives is off. */
  outputLevel(device: Device): number {
    const share = this.buses.pwmShares.get(device.pin);
    if (share !== undefined) return shownLevel(device, share);
    return this.gpio.isOutput(device.pin) ? shownLevel(device, Number(this.gpio.read(device.pin))) : 0;
  }

  private onPwm(pin: number, share: number): void {
    const device = this.options.node.devices.find((each) => each.pin === pin && isOutput(each));
    this.processor.routerWork.settle();
    this.processor.atOwnTime(() =>
      this.options.onOutput?.(pin, share > 0, device && shownLevel(device, share)),
    );
  }

  onPinChange(pin: number, handler: (high: boolean) => void): void {
    this.gpio.watch(pin, handler);
  }

  readAnalog(pin: number): number {
    const { node, seed } = this.options;
    if (pin === node.wiring.batteryPin) return this.supply.readBatteryPin();
    return this.buses.heldAnalog(pin) ?? sensorLevel(seed, node.id, pin, this.processor.nowMicros);
  }

  readSupply(): number {
    return this.supply.readMillivolts();
  }

  writeSerial(text: string): void {
    this.processor.routerWork.settle();
    this.processor.atOwnTime(() => this.toHost.write(text));
  }

  startWatchdog(timeoutMicros: number): void {
    this.processor.atOwnTime(() => this.watchdog.start(timeoutMicros));
  }

  feedWatchdog(): void {
    this.processor.atOwnTime(() => this.watchdog.feed());
  }

  reboot(): void {
    this.processor.stop();
    this.processor.atOwnTime(() => this.restart('reboot'));
  }

  sleepFor(micros: number): void {
    if (!(micros > 0 && micros < 2 ** 31))
      throw new RangeError(`A deep sleep cannot last ${micros} microseconds.`);
    this.sleep(
      (rate, wake) => (this.booting = this.scheduler.after(Math.round(micros * rate), () => wake('timer'))),
    );
  }

  sleepUntil(pin: number, high: boolean, isPulledUp: boolean): boolean {
    if (this.platform.refusesWakePins) return false;
    this.sleep((_rate, wake) => {
      this.gpio.setMode(pin, isPulledUp && !this.unpulledPins.includes(pin) ? 'input_pullup' : 'input');
      if (this.gpio.read(pin) === high) wake('pin');
      else this.gpio.watch(pin, () => this.wakeCause || wake('pin'));
    });
    return true;
  }

  private sleep(arm: (rate: number, wake: (cause: 'timer' | 'pin') => void) => void): void {
    this.processor.stop();
    this.processor.atOwnTime(() => {
      const [systemMicros, sinceMicros] = [this.systemMicros(), this.scheduler.nowMicros];
      const rate = this.sleepClock.nextRate();
      this.halt(false);
      this.energy.setProcessor(sinceMicros, 'asleep');
      arm(rate, (cause) => {
        this.wakeCause = cause;
        this.systemMicrosAtBoot =
          systemMicros + Math.round((this.scheduler.nowMicros - sinceMicros) / rate) + this.bootMicros;
        this.scheduleBoot();
      });
    });
  }

  private meterLeaks(): void {
    this.energy.setLeak(this.scheduler.nowMicros, this.leaks.microamps);
  }

  private get bootMicros(): number {
    return this.options.node.profile.power.bootMs * 1000;
  }

  private restart(cause: PowerChange): void {
    this.resets++;
    this.wasReset = true;
    this.halt(false);
    this.scheduleBoot();
    this.options.onPower(cause);
  }

  private halt(powerLost: boolean): void {
    this.scheduler.cancel(this.booting);
    this.wakeCause = undefined;
    this.systemMicrosAtBoot = 0;
    this.flash.interrupt(this.scheduler.nowMicros);
    this.supply.reset();
    this.processor.reset();
    this.transceiver.reset();
    this.watchdog.stop();
    this.gpio.reset();
    this.buses.pwmShares.clear();
    this.machine.halt(powerLost);
  }

  private scheduleBoot(): void {
    this.energy.setProcessor(this.scheduler.nowMicros, 'boot');
    for (const { pin } of outputsOnAtBoot(this.options.node)) this.options.onGlitch?.(pin);
    this.booting = this.scheduler.after(this.bootMicros, () => {
      this.energy.setProcessor(this.scheduler.nowMicros, 'awake');
      this.bootedAtMicros = this.scheduler.nowMicros;
      this.processor.start();
      this.run(0, () => this.boot());
    });
  }

  private boot(): void {
    // Espruino does not wake the chip, and so finds no code.
    if (this.flash.isPoweredDown) return;
    try {
      this.flash.boot();
      this.machine.boot();
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      // A real board prints the exception and waits for its watchdog.
      if (this.flash.isFull && reason.includes(STORAGE_FULL)) return this.hang();
      const Failure = error instanceof UserError ? UserError : Error;
      throw new Failure(`Node ${this.options.node.id} failed to boot: ${reason}`, { cause: error });
    }
  }
}
