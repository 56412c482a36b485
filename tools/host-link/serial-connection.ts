import { EventEmitter } from 'node:events';
import type { SerialPort } from 'serialport';
import { UserError } from '../user-error.ts';
import { type Console, pause } from './console.ts';
import {
  choosePort,
  describePort,
  explainOpenError,
  findAgain,
  followsDtr,
  listPorts,
  loadSerialPort,
  type PortInfo,
} from './find-port.ts';

const BAUD = 115_200;
const CHECK_EVERY_MS = 500;
const RESET_PULSE_MS = 100;

/** A board's serial port, opened again whenever it comes back. What is written in between is dropped. */
export class SerialConnection
  extends EventEmitter<{ open: [path: string]; lost: [path: string]; data: [text: string] }>
  implements Console
{
  private port: SerialPort | undefined;
  private found: PortInfo | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;

  /** Without a path, the board is looked for on USB. */
  constructor(private readonly chosenPath?: string) {
    super();
  }

  /** Throws a UserError if the port cannot be opened now. */
  async start(): Promise<void> {
    if (this.chosenPath === '')
      throw new UserError('--port is empty. Give a path such as /dev/ttyUSB0 or COM3.');
    if (this.chosenPath === undefined) this.found = choosePort(await listPorts());
    else this.found = await describePort(this.chosenPath);
    await this.open(this.chosenPath ?? this.found!.path);
    this.watch();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.timer);
    // Closing would drop a last line, such as the one that restarts a refused board.
    const { port } = this;
    if (port?.isOpen) await new Promise((resolve) => port.write('', () => port.drain(resolve)));
    await this.close();
  }

  write(text: string): void {
    this.port?.write(Buffer.from(text, 'latin1'));
  }

  onData(listener: (text: string) => void): () => void {
    this.on('data', listener);
    return () => void this.off('data', listener);
  }

  /** RTS alone holds an ESP32 board in reset; DTR would select its bootloader. False if the port has no such lines. */
  async resetBoard(): Promise<boolean> {
    if (followsDtr(this.found)) return false;
    const setRts = (rts: boolean): Promise<boolean> =>
      new Promise((resolve) =>
        this.port ? this.port.set({ dtr: false, rts }, (error) => resolve(!error)) : resolve(false),
      );
    if (!(await setRts(true))) return false;
    await pause(RESET_PULSE_MS);
    return setRts(false);
  }

  private async open(path: string): Promise<void> {
    const Port = await loadSerialPort();
    // Without a hang-up, closing leaves DTR and RTS alone and so does not reset an ESP32. An nRF52 must be told.
    const port = new Port({ path, baudRate: BAUD, hupcl: followsDtr(this.found), autoOpen: false });
    const error = await new Promise<Error | null>((resolve) => port.open(resolve));
    if (error) throw new UserError(explainOpenError(path, error.message));
    this.port = port;
    if (this.isStopped) return this.close();
    port.on('data', (bytes: Buffer) => this.emit('data', bytes.toString('latin1')));
    port.on('error', () => this.lose(port));
    port.on('close', () => this.lose(port));
    this.emit('open', path);
  }

  private async close(): Promise<void> {
    const { port } = this;
    this.port = undefined;
    if (port?.isOpen) await new Promise((resolve) => port.close(resolve));
  }

  private lose(port: SerialPort): void {
    if (port !== this.port) return;
    void this.close();
    this.emit('lost', port.path);
  }

  private watch(): void {
    if (!this.isStopped)
      this.timer = setTimeout(() => void this.check().then(() => this.watch()), CHECK_EVERY_MS);
  }

  private async check(): Promise<void> {
    const { port } = this;
    // An unplugged port can read as empty for ever, with no error; draining it does fail.
    if (port) return port.drain((error) => error && this.lose(port));
    try {
      const path = this.chosenPath ?? findAgain(this.found!, await listPorts());
      if (path) await this.open(path);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
}
