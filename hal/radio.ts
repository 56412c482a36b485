/** The nRF24L01+ carries no more, and every radio is held to it. */
export const MAX_FRAME_BYTES = 32;
/** A LoRa radio also carries these. Boards of release 0.1.0 do not take them. */
export const LONG_FRAME_BYTES = 91;

export interface LoraSettings {
  frequencyHz: number;
  spreadingFactor: number;
  bandwidthHz: number;
  /** The denominator of 4/5 to 4/8. */
  codingRate: number;
  powerDbm: number;
}

export interface Nrf24Settings {
  /** Megahertz above 2400. */
  channel: number;
  /** 250, 1000 or 2000. */
  dataRateKbps: number;
  /** -18, -12, -6 or 0. */
  powerDbm: number;
}

export type RadioSettings = LoraSettings | Nrf24Settings;

/** The frame is the receiver's to keep and change. A chip that cannot measure the signal gives 0. */
export type FrameHandler = (frame: Uint8Array, rssiDbm: number, snrDb: number) => void;

/** A half-duplex packet radio. Frames that fail the chip's CRC never reach the handler. */
export interface Radio {
  /** Resets and configures the chip, then listens. May be called again. Throws when no chip answers. */
  start(onFrame: FrameHandler): void;
  /**
   * Transmits one frame and listens again before calling `done(true)`. With `listenFirst`, a busy channel
   * or a received frame not yet handed over gives `done(false)`, possibly before `send` returns.
   * The caller waits for `done`, or calls `start`, before it sends again.
   */
  send(frame: Uint8Array, listenFirst: boolean, done: (sent: boolean) => void): void;
  /**
   * Hears nothing and draws the least current until `listen` or `send`. Returns false, and stays awake, while a
   * frame is being sent, is arriving or has not been handed over.
   */
  sleep(): boolean;
  listen(): void;
  /** Whether the chip still answers, holds its settings and is in the mode it was left in. */
  isHealthy(): boolean;
  /** Time on air, rounded up to whole milliseconds. */
  airtimeMs(frameBytes: number): number;
}
