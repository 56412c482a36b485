import { UPDATER_FILE } from '../../../firmware/update/files.ts';
import type { PinMode } from '../../../hal/hal.ts';
import { debounce } from '../../../hal/mock/debounce.ts';
import type { Cancel, SensorBuses, VirtualBoard } from '../../../hal/mock/virtual-board.ts';
import type { ChipModel } from '../../../hal/radios/model.ts';
import type { RadioPins } from '../../../hal/wiring.ts';
import {
  FLASH_CS,
  FLASH_MOSI,
  FLASH_POWER_DOWN,
  FLASH_RELEASE,
  FLASH_SCK,
  USB_STATUS_REG,
} from '../../../hal/xiao-limits.ts';
import { StorageError } from '../board/flash.ts';
import type { RtcRegisters } from './rtc-registers.ts';
import { ADC_STEPS, type GuestEvent } from './shim.ts';

/** So many readings of the clock with no other call between them are a busy wait, and time moves on. */
const READINGS_PER_BUSY_WAIT = 50;

/** The ESP32's register, with six bits for each core. A watchdog's panic ends in a software reset. */
const RESET_STATE = { address: 0x3ff48034, afterPowerOn: (14 << 6) | 1, afterReset: (12 << 6) | 12 };

const WAKEUP_CAUSES = { pin: 2, timer: 4 };

/** Espruino's modes, as the virtual board has them. An open drain counts as an input until it is written low. */
const PIN_MODES: Record<string, PinMode> = {
  analog: 'input',
  input: 'input',
  input_pullup: 'input_pullup',
  input_pulldown: 'input_pulldown',
  output: 'output',
  af_output: 'output',
  opendrain: 'input',
  af_opendrain: 'input',
  opendrain_pullup: 'input_pullup',
};

interface Watch {
  id: number;
  pin: number;
  onEdge(high: boolean): void;
}

/** The host's half of the shim, for one boot. Only whole numbers, text and booleans cross it. */
export class BoardCalls {
  private readonly board: VirtualBoard;
  private readonly pins: RadioPins;
  private readonly chip: ChipModel;
  private readonly deliver: (event: GuestEvent) => void;
  private readonly timers = new Map<number, Cancel>();
  private readonly pinModes = new Map<number, PinMode>();
  private readonly watches = new Set<Watch>();
  private readonly wiredPins = new Set<number>();
  /** The modes that `pinMode` has fixed, on a node with a user's code. Other pins follow what is done with them. */
  private readonly chosenModes = new Map<number, string>();
  /** When the last pulse that waits on each pin will end. */
  private readonly pulseEndsMicros = new Map<number, number>();
  private clockReadings = 0;
  /** Espruino leaves a XIAO's flash selected after a read. */
  private isFlashSelected = true;
  private spiReachesChip = false;
  private interruptLine: boolean;

  constructor(
    board: VirtualBoard,
    radio: { pins: RadioPins; chip: ChipModel; interruptLine: boolean },
    private readonly rtc: RtcRegisters,
    deliver: (event: GuestEvent) => void,
    private readonly freeBlocks: number,
  ) {
    this.board = board;
    this.pins = radio.pins;
    this.chip = radio.chip;
    this.interruptLine = radio.interruptLine;
    this.deliver = deliver;
  }

  call(name: string, values: unknown[]): unknown {
    if (name !== 'readClock') this.clockReadings = 0;
    return Reflect.apply(this.calls[name as keyof typeof this.calls], undefined, values);
  }

  startHandler(): void {
    this.clockReadings = 0;
  }

  setInterruptLine(high: boolean): void {
    this.interruptLine = high;
    this.raiseEdge(this.pins.irq, high);
  }

  private raiseEdge(pin: number, high: boolean): void {
    if (this.rtc.isWithRtc(pin)) return;
    for (const watch of this.watches) if (watch.pin === pin) watch.onEdge(high);
  }

  level(pin: number): boolean {
    if (this.rtc.isWithRtc(pin)) return false;
    if (pin === this.pins.busy) return this.chip.readBusyLine?.() ?? false;
    return pin === this.pins.irq ? this.interruptLine : this.board.readPin(pin);
  }

  private isRadioPin(pin: number): boolean {
    return Object.values(this.pins).includes(pin);
  }

  /** In deep sleep every pin that is not held floats. */
  private releasePins(): void {
    if (!this.rtc.isHeldAsleep(this.pins.cs)) this.chip.floatChipSelect?.();
  }

  private readonly calls = {
    readClock: (): number => {
      if (++this.clockReadings % READINGS_PER_BUSY_WAIT === 0) this.board.charge('busyWait');
      return this.board.systemMicros();
    },
    startTimer: (id: number, delayMicros: number): void => {
      const fire = (): void => {
        this.timers.delete(id);
        this.deliver([id]);
      };
      this.timers.set(id, this.board.run(delayMicros, fire));
    },
    stopTimer: (id: number): void => {
      this.timers.get(id)?.();
      this.timers.delete(id);
    },
    limitIdle: (micros: number): void => this.board.limitIdle(micros),

    setPinMode: (pin: number, mode: PinMode): void => {
      this.pinModes.set(pin, mode);
      if (!this.isRadioPin(pin)) this.board.setPinMode(pin, mode);
    },
    getPinMode: (pin: number): PinMode => this.pinModes.get(pin) ?? 'input',
    readPin: (pin: number): number => Number(this.level(pin)),
    writePin: (pin: number, value: unknown): void => {
      if (!this.pinModes.has(pin)) this.calls.setPinMode(pin, 'output');
      if (pin === FLASH_CS) this.isFlashSelected = !value;
      if (pin === this.pins.reset) this.chip.setResetLine?.(Boolean(value));
      else if (pin === this.pins.ce) this.chip.setEnableLine?.(Boolean(value));
      else if (pin === this.pins.antenna) this.chip.setAntennaLine?.(Boolean(value));
      else if (!this.isRadioPin(pin)) this.board.writePin(pin, Boolean(value));
    },
    isRadioPin: (pin: number): boolean => this.isRadioPin(pin),
    /** False for a mode that Espruino does not have. */
    chooseMode: (pin: number, mode: string, isAutomatic: boolean): boolean => {
      const isKnown = Object.hasOwn(PIN_MODES, mode);
      if (isKnown) this.calls.setPinMode(pin, PIN_MODES[mode]);
      if (isKnown && !isAutomatic) this.chosenModes.set(pin, mode);
      else this.chosenModes.delete(pin);
      return isKnown || mode === 'auto';
    },
    sensePin: (pin: number): number => {
      if (!this.chosenModes.has(pin) && this.pinModes.get(pin) === 'output')
        this.calls.setPinMode(pin, 'input');
      return this.calls.readPin(pin);
    },
    drivePin: (pin: number, high: boolean): void => {
      const chosen = this.chosenModes.get(pin);
      if (chosen?.includes('opendrain')) this.calls.setPinMode(pin, high ? PIN_MODES[chosen] : 'output');
      else if (!chosen && this.pinModes.get(pin) !== 'output') this.calls.setPinMode(pin, 'output');
      this.calls.writePin(pin, high);
    },
    /** It returns at once, and goes after any pulses that still wait. */
    pulsePin: (pin: number, firstHigh: boolean, lengthsMicros: number[]): void => {
      const nowMicros = this.board.systemMicros();
      let delayMicros = Math.max(0, (this.pulseEndsMicros.get(pin) ?? 0) - nowMicros);
      if (delayMicros === 0) this.calls.drivePin(pin, firstHigh);
      lengthsMicros.forEach((micros, index) => {
        const high = firstHigh === (index % 2 === 1);
        if (micros > 0) this.board.run((delayMicros += micros), () => this.calls.drivePin(pin, high));
      });
      this.pulseEndsMicros.set(pin, nowMicros + delayMicros);
    },
    watchPin: (id: number, pin: number, edge: string, debounceMicros: number, repeat: boolean): void => {
      const settled = this.level(pin);
      // The ESP32 port does this to every watched pin.
      this.calls.setPinMode(pin, 'input_pullup');
      const isWanted = (high: boolean): boolean => edge === 'both' || high === (edge === 'rising');
      const report = (high: boolean, atMicros = this.board.systemMicros()): void => {
        if (!isWanted(high) || !this.watches.has(watch)) return;
        if (!repeat) this.watches.delete(watch);
        this.deliver([id, [high, atMicros]]);
      };
      const watch: Watch = {
        id,
        pin,
        onEdge: debounceMicros
          ? debounce(this.board, debounceMicros, settled, report)
          : (high) => {
              const atMicros = this.board.systemMicros();
              if (isWanted(high)) this.board.run(0, () => report(high, atMicros));
            },
      };
      const isFirst = !this.wiredPins.has(pin);
      this.wiredPins.add(pin);
      if (isFirst && pin !== this.pins.irq) this.board.onPinChange(pin, (high) => this.raiseEdge(pin, high));
      this.watches.add(watch);
    },
    unwatchPin: (id: number): void => {
      for (const watch of this.watches) if (watch.id === id) this.watches.delete(watch);
    },
    /** -1 from a pin that cannot read. */
    readAnalog: (pin: number): number => {
      const share = this.board.readAnalog(pin);
      this.rtc.giveToRtc(pin);
      return Number.isNaN(share) ? -1 : Math.round(share * ADC_STEPS);
    },

    setUpSpi: (sck: number, miso: number, mosi: number): void => {
      this.spiReachesChip = sck === this.pins.sck && miso === this.pins.miso && mosi === this.pins.mosi;
    },
    transferSpi: (bytes: number[], chipSelect: number): number[] =>
      this.spiReachesChip && chipSelect === this.pins.cs && !this.rtc.isHeld(chipSelect)
        ? this.chip.transfer(bytes)
        : bytes.map(() => 0),

    readFile: (name: string, offset: number, length: number): string | undefined => {
      this.isFlashSelected = true;
      if (name.startsWith(UPDATER_FILE)) this.board.charge('updaterStep');
      return this.board.flash.read(name)?.slice(offset, length > 0 ? offset + length : undefined);
    },
    /** Gives the message of the exception that the firmware is to get, if any. */
    writeFile: (name: string, text: string, offset: number, size: number): string => {
      try {
        this.board.flash.writePart(name, text, offset, size);
        return '';
      } catch (error) {
        if (error instanceof StorageError) return error.message;
        throw error;
      }
    },
    eraseFile: (name: string): void => this.board.flash.erase(name),
    measureStorage: (): number[] => {
      const { flash } = this.board;
      this.isFlashSelected = true;
      return [flash.countDeadFiles(), flash.totalBytes, flash.fileBytes];
    },
    compactStorage: (): void => this.board.flash.compact(),

    writeSerial: (text: string): void => this.board.writeSerial(text),
    reportUncaught: (text: string): never => {
      throw new Error(`Uncaught ${text}`);
    },
    chargeCipher: (isCcm: boolean): void => {
      if (isCcm !== !!this.board.hasOnlyCcm)
        throw new Error(`this board's Espruino has no AES.${isCcm ? 'ccmEncrypt' : 'encrypt'}`);
      this.board.charge('cipherCall');
    },
    chargeHash: (): void => this.board.charge('hash'),
    /** Only the flash chip's bus is modelled. Gives whether it was that. */
    sendSoftSpi: (sck: number, mosi: number, chipSelect: number, byte: number): boolean => {
      if (sck !== FLASH_SCK || mosi !== FLASH_MOSI || chipSelect !== FLASH_CS) return false;
      // It takes a command only when chip select falls.
      if (this.isFlashSelected) this.isFlashSelected = false;
      else if (byte === FLASH_POWER_DOWN || byte === FLASH_RELEASE)
        this.board.flash.setPoweredDown(byte === FLASH_POWER_DOWN);
      return true;
    },
    peekWord: (address: number): number => {
      // Whatever sleeps is on a battery.
      if (address === USB_STATUS_REG) return 0;
      if (address !== RESET_STATE.address) return this.rtc.read(address);
      return this.board.wasReset ? RESET_STATE.afterReset : RESET_STATE.afterPowerOn;
    },
    pokeWord: (address: number, value: number): void => this.rtc.write(address, value),
    exchangeI2c: (...values: Parameters<SensorBuses['i2c']>): number[] | undefined =>
      this.board.buses.i2c(...values),
    exchangeOneWire: (pin: number, bytes: number[], count: number): number[] | undefined =>
      this.board.buses.oneWire(pin, bytes, count),
    writePwm: (pin: number, steps: number): void => this.board.buses.pwm(pin, steps / ADC_STEPS),
    readSupply: (): number => this.board.readSupply(),
    sleepFor: (micros: number): void => {
      this.releasePins();
      this.board.sleepFor(micros);
    },
    /** False where the firmware is to get an exception. */
    sleepUntil: (pin: number, level: number): boolean => {
      this.releasePins();
      if (!this.board.sleepUntil(pin, Boolean(level), this.rtc.keepsPullUpAsleep(pin))) return false;
      this.rtc.giveToRtc(pin);
      return true;
    },
    wakeupCause: (): number => (this.board.wakeCause ? WAKEUP_CAUSES[this.board.wakeCause] : 0),
    freeBlocks: (): number => this.freeBlocks,
    /** An automatic watchdog bites only when a handler never returns, which stops the simulation anyway. */
    startWatchdog: (timeoutSeconds: number, automatic: boolean): void => {
      if (!automatic) this.board.startWatchdog(timeoutSeconds * 1e6);
    },
    feedWatchdog: (): void => this.board.feedWatchdog(),
    reboot: (): void => this.board.reboot(),
  };
}
