import { DeviceController } from '@espruino-tools/core';
import { type Console, pause } from '../../../host-link/console.ts';
import { UserError } from '../../../user-error.ts';

/** What the library's `getConnection` gives. It keeps one handler for each event. */
interface Connection {
  isOpen: boolean;
  isOpening: boolean;
  /** Set while an eval waits: looks for its answer in what has arrived. */
  cb?(): void;
  on(event: 'data' | 'close', handler: (text: string) => void): void;
  write(text: string, onWritten: () => void): void;
  close(): void;
}

const POLL_MS = 100;
const WRITE_TIMEOUT_MS = 30_000;
/** The library obeys XON and XOFF, but leaves them in the text. */
const FLOW_CONTROL = ['\x11', '\x13'];

/** The library asks "Bluetooth or USB?" in a menu of its own. It is answered before it is ever drawn. */
function chooseBluetooth(): void {
  [...document.querySelectorAll<HTMLElement>('.esp-tools-name')]
    .find((entry) => entry.textContent === 'Web Bluetooth')!
    .click();
}

/**
 * Espruino's console through `@espruino-tools/core`. Its `connect`, `disconnect` and `loadCode` are not used: they
 * pulse LEDs, read back the board's variables, key included, and paste code unescaped.
 */
export class BluetoothConsole implements Console {
  readonly isBluetooth = true;
  private readonly listeners = new Set<(text: string) => void>();
  /** Rejects when the connection closes. */
  private readonly lost: Promise<never>;

  /** Must be called from a click, as it opens the browser's list of devices. */
  static async open(): Promise<BluetoothConsole> {
    const device = new DeviceController();
    // Left set if an earlier connection broke while it was waiting.
    device.UART.isBusy = false;
    // The first eval connects. Its declared type is wrong, and it never settles if connecting fails.
    let answer: { data: unknown } | undefined;
    void device.eval<{ data: unknown }>('E.getBattery()').then((value) => (answer = value));
    chooseBluetooth();
    const connection = device.UART.getConnection() as Connection;
    while (!answer && (connection.isOpening || connection.isOpen)) {
      await pause(POLL_MS);
      // The library overlooks an answer that arrives before its write is confirmed.
      connection.cb?.();
    }
    if (!connection.isOpen)
      throw new UserError(
        'No board was connected. If yours is not in the list, check its battery and close other programs that ' +
          'use it. A board that has been flashed before must be unlocked first.',
      );
    return new BluetoothConsole(connection, typeof answer?.data === 'number' ? answer.data : undefined);
  }

  private constructor(
    private readonly connection: Connection,
    readonly batteryPercent: number | undefined,
  ) {
    this.lost = new Promise((_, reject) =>
      connection.on('close', () =>
        reject(new UserError('The Bluetooth connection was lost. Bring the board closer and flash again.')),
      ),
    );
    this.lost.catch(() => undefined);
    connection.on('data', (received) => {
      const text = [...received].filter((char) => !FLOW_CONTROL.includes(char)).join('');
      this.listeners.forEach((listener) => listener(text));
    });
  }

  /** Not `UART.write`, which waits 100 ms after each write and throws away what arrives meanwhile. */
  async write(text: string): Promise<void> {
    const timer = setTimeout(() => this.close(), WRITE_TIMEOUT_MS);
    const written = new Promise<void>((resolve) => this.connection.write(text, resolve));
    await Promise.race([this.lost, written]).finally(() => clearTimeout(timer));
  }

  onData(listener: (text: string) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  close(): void {
    this.connection.close();
  }
}
