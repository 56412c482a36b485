import { realpath } from 'node:fs/promises';
import { UserError } from '../user-error.ts';
import { printable } from './console.ts';

export interface PortInfo {
  path: string;
  manufacturer?: string;
  serialNumber?: string;
  vendorId?: string;
  productId?: string;
}

const NORDIC = '1915';

/** Makers of the USB chips on boards and serial adapters. */
const BRIDGE_MAKERS: Record<string, string> = {
  '10c4': 'Silicon Labs CP210x',
  '1a86': 'WCH CH340 or CH9102',
  '0403': 'FTDI',
  '303a': 'Espressif',
  [NORDIC]: 'Nordic nRF52',
};

/** Loaded on demand: it is a native add-on, which simulating and building do without. */
export async function loadSerialPort(): Promise<typeof import('serialport').SerialPort> {
  try {
    return (await import('serialport')).SerialPort;
  } catch (error) {
    throw new UserError(
      `The serialport package does not load on this computer (${(error as Error).message.split('\n')[0]}). ` +
        'Run "npm rebuild @serialport/bindings-cpp", which needs a C++ compiler.',
    );
  }
}

export async function listPorts(): Promise<PortInfo[]> {
  const SerialPort = await loadSerialPort();
  return SerialPort.list().catch((error: Error) => {
    throw new UserError(`Cannot list the serial ports (${error.message}). Name one with --port.`);
  });
}

const bridgeOf = (port: PortInfo): string | undefined => BRIDGE_MAKERS[port.vendorId?.toLowerCase() ?? ''];

/** An nRF52's own USB console talks only while DTR is set, and then waits for a reader for as long as it takes. */
export const followsDtr = (port: PortInfo | undefined): boolean => port?.vendorId?.toLowerCase() === NORDIC;

/** Nothing for a port that is not listed, such as a pseudo-terminal. */
export async function describePort(path: string): Promise<PortInfo | undefined> {
  const paths = [path, await realpath(path).catch(() => path)];
  return (await listPorts().catch(() => [])).find((port) => paths.includes(port.path));
}

const choices = (ports: PortInfo[]): string =>
  ports
    .map((port) => {
      const details = [bridgeOf(port) ?? port.manufacturer, port.serialNumber].filter(Boolean).join(', ');
      return `\n  --port ${port.path}  ${printable(details)}`.trimEnd();
    })
    .join('');

/** The only port that looks like a board. It never guesses, since what follows writes to the port. */
export function choosePort(ports: PortInfo[]): PortInfo {
  const usbPorts = ports.filter((port) => port.vendorId);
  const boards = usbPorts.filter(bridgeOf);
  if (boards.length === 1) return boards[0];
  if (boards.length) throw new UserError(`Several boards are connected. Choose one:${choices(boards)}`);
  if (usbPorts.length)
    throw new UserError(`No USB port looks like a board. If one of these is, choose it:${choices(usbPorts)}`);
  throw new UserError(
    'No board was found on USB.\n' +
      '  - Try another cable: many carry only power.\n' +
      "  - On Windows and macOS, install the driver of the board's USB chip (CP210x or CH9102).\n" +
      '  - A sleeping ESP32-C3 has no port. Press its reset button and run this again at once.\n' +
      '  - Name a port that is not USB with --port.',
  );
}

/** A board that is plugged in again can get another path. Undefined while it is absent, or has a twin. */
export function findAgain(known: PortInfo, ports: PortInfo[]): string | undefined {
  const alike = ports.filter(
    (port) =>
      port.vendorId === known.vendorId &&
      port.productId === known.productId &&
      port.serialNumber === known.serialNumber,
  );
  return (alike.length === 1 ? alike[0] : alike.find((port) => port.path === known.path))?.path;
}

/** The cause and the cure, from the text of serialport's error, which has no code. */
export function explainOpenError(path: string, message: string, platform: string = process.platform): string {
  if (/permission denied/i.test(message)) {
    return platform === 'linux'
      ? `You have no permission to use ${path}. Run "sudo usermod -aG dialout $USER" ` +
          '(on Arch the group is uucp), then log out and in again.'
      : `You have no permission to use ${path}. Give your user read and write access to it.`;
  }
  if (/busy|cannot lock|access denied/i.test(message))
    return `Another program is using ${path}. Close "hearthmesh up", "hearthmesh monitor" or the Espruino IDE.`;
  if (/no such file|not found/i.test(message))
    return `There is no port ${path}. Check the cable, or leave out --port to have the board found.`;
  return `Cannot use ${path} as a serial port (${message}).`;
}
