import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { RadioBus } from '../radios/bus.ts';
import type { RadioPins } from '../wiring.ts';

const PACKAGE = 'sx127x-driver';
const INSTALL = `"npm install ${PACKAGE}@0.0.2" where Hearthmesh is installed`;
/** By the GPIO number of the chip select. */
const SPI0_DEVICES: Record<number, number | undefined> = { 8: 0, 7: 1 };
/** The package asks for 12 MHz, and the chip allows 10. */
const SPI_HZ = 4_000_000;

interface Gpio {
  writeSync(level: number): void;
  watch(onEdge: () => void): void;
  unwatch(): void;
  unexport(): void;
}

interface SpiTransfer {
  sendBuffer: Buffer;
  receiveBuffer: Buffer;
  byteLength: number;
  speedHz: number;
}

/** What version 0.0.2 holds once open: a device of `spi-device` and two lines of `onoff`. */
interface Handles {
  _spi: { transferSync(message: SpiTransfer[]): unknown; closeSync(): unknown };
  _dio0Gpio: Gpio;
  _resetGpio: Gpio;
}

type Sx127xPackage = new (options: object) => Partial<Handles> & { open(): Promise<void> };

/** Where the package and the kernel's GPIO folder are found. */
export interface HatSystem {
  require(name: string): unknown;
  gpioFolder: string;
}

const THIS_SYSTEM: HatSystem = { require: createRequire(import.meta.url), gpioFolder: '/sys/class/gpio' };

/** Its message names the cause and the cure. */
export class HatError extends Error {
  override name = 'HatError';
}

export interface Hat {
  /** A later `onInterrupt` replaces the earlier handler. */
  bus: RadioBus;
  close(): void;
}

const firstLine = (error: unknown): string => (error as Error).message.split('\n')[0];

function loadPackage(system: HatSystem): Sx127xPackage {
  try {
    return system.require(PACKAGE) as Sx127xPackage;
  } catch (error) {
    throw new HatError(
      firstLine(error) === `Cannot find module '${PACKAGE}'`
        ? `A coordinator on a Raspberry Pi needs the optional package ${PACKAGE}. On the Pi, run ${INSTALL}.`
        : `${PACKAGE} is installed but does not load (${firstLine(error)}). Run "npm rebuild", and see docs/reference/raspberry-pi.md.`,
    );
  }
}

/** The kernel's number for the header's GPIO 0: 0 on older kernels, 512 or more from 6.6. */
function gpioBase(folder: string): number {
  const read = (chip: string, file: string): string => readFileSync(join(folder, chip, file), 'latin1');
  const header = (existsSync(folder) ? readdirSync(folder) : []).find(
    (name) => name.startsWith('gpiochip') && read(name, 'label').startsWith('pinctrl-'),
  );
  if (header) return Number(read(header, 'base'));
  throw new HatError(
    `${folder} shows no Raspberry Pi header. Run this on the Pi that has the hat, or add --virtual.`,
  );
}

function explainOpenError(error: unknown): string {
  const said = firstLine(error);
  if (said.startsWith('Invalid version'))
    return `No SX1276/78 answers (${said}). Check that the hat is seated, and its cs and reset pins in the network file.`;
  if (/EACCES|EPERM/.test(said))
    return `You have no permission to use the hat (${said}). Run "sudo usermod -aG spi,gpio $USER", then log out and in again.`;
  return `Cannot open the hat (${said}). Turn SPI on with "sudo raspi-config", and check that nothing else uses its pins.`;
}

function busOver({ _spi, _dio0Gpio, _resetGpio }: Handles): RadioBus {
  const neverSignalled = new Int32Array(new SharedArrayBuffer(4));
  return {
    transfer(data) {
      const sendBuffer = Buffer.from(data.flatMap((part) => (typeof part === 'number' ? part : [...part])));
      const receiveBuffer = Buffer.alloc(sendBuffer.length);
      _spi.transferSync([{ sendBuffer, receiveBuffer, byteLength: sendBuffer.length, speedHz: SPI_HZ }]);
      return new Uint8Array(receiveBuffer);
    },
    setAntenna() {},
    setReset: (high) => _resetGpio.writeSync(Number(high)),
    // An SX127x has neither line.
    setEnable() {},
    isBusy: () => false,
    nowMs: () => performance.now(),
    pause: (delayMs) => void Atomics.wait(neverSignalled, 0, 0, delayMs),
    onInterrupt(handler) {
      _dio0Gpio.unwatch();
      _dio0Gpio.watch(() => handler());
    },
  };
}

/**
 * The package finds, opens and resets the chip. Frames then go through its handles, not its methods, which
 * cannot listen before talking or send for longer than about 100 ms. See docs/reference/raspberry-pi.md.
 */
export async function openHat(pins: RadioPins, system: HatSystem = THIS_SYSTEM): Promise<Hat> {
  const spiDevice = SPI0_DEVICES[pins.cs];
  if (spiDevice === undefined || pins.sck !== 11 || pins.miso !== 9 || pins.mosi !== 10)
    throw new HatError('The hat must be on SPI0: sck 11, miso 9, mosi 10, and cs 8 or 7.');
  const Sx127x = loadPackage(system);
  const base = gpioBase(system.gpioFolder);
  // As text, because onoff 4 hands them to writeFileSync, which takes no number.
  const device = new Sx127x({
    spiBus: 0,
    spiDevice,
    resetPin: String(base + pins.reset!),
    dio0Pin: String(base + pins.irq),
  });

  // The package's own `close` fails on a device that is half open.
  function close(): void {
    device._dio0Gpio?.unexport();
    device._resetGpio?.unexport();
    device._spi?.closeSync();
  }

  try {
    await device.open();
  } catch (error) {
    close();
    throw new HatError(explainOpenError(error));
  }
  if (device._spi && device._dio0Gpio && device._resetGpio) return { bus: busOver(device as Handles), close };
  close();
  throw new HatError(`This version of ${PACKAGE} is not supported. Run ${INSTALL}.`);
}
