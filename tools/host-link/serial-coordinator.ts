import { createTimers } from '../../hal/linux/timers.ts';
import { createMockClock } from '../../hal/mock/clock.ts';
import { encodeConsoleInput } from './console-input.ts';
import { SAFE_LINE_BYTES } from './console.ts';
import { HostLink, type StoredRow } from './host-link.ts';
import { SerialConnection } from './serial-connection.ts';
import { steadyNowMs } from './steady-clock.ts';

/** Espruino 2v29 on an ESP32 gathers its input for up to 100 ms, so pieces that come sooner arrive as one. */
const PIECE_GAP_MS = 120;

/** A real coordinator: `host` over a serial port, on the steady clock. The link resumes by itself after an unplugging. */
export class SerialCoordinator {
  readonly connection: SerialConnection;
  readonly host: HostLink;
  private readonly timers = createTimers();
  private unsent = '';
  private isPausing = false;

  constructor(path?: string) {
    this.connection = new SerialConnection(path);
    this.host = new HostLink(
      (line) => this.send(line),
      createMockClock(() => steadyNowMs() * 1000, this.timers.run),
    );
  }

  /** Throws a UserError if the port cannot be opened now. */
  async start(rows: StoredRow[] = []): Promise<void> {
    this.connection.onData((text) => this.host.receive(text));
    this.connection.on('lost', () => (this.unsent = ''));
    await this.connection.start();
    this.host.start(rows);
  }

  async stop(): Promise<void> {
    this.host.stop();
    await this.connection.stop();
    this.timers.stop();
  }

  private send(line: string): void {
    this.unsent += String.fromCharCode(...encodeConsoleInput(line));
    if (!this.isPausing) this.sendPiece();
  }

  private sendPiece(): void {
    this.isPausing = this.unsent !== '';
    if (!this.isPausing) return;
    this.connection.write(this.unsent.slice(0, SAFE_LINE_BYTES));
    this.unsent = this.unsent.slice(SAFE_LINE_BYTES);
    this.timers.run(PIECE_GAP_MS * 1000, () => this.sendPiece());
  }
}
