/** GPIO numbers of the radio's lines. */
export interface RadioPins {
  sck: number;
  miso: number;
  mosi: number;
  cs: number;
  irq: number;
  /** The LoRa chips have this. */
  reset?: number;
  /** For a chip that must not be spoken to while this is high. */
  busy?: number;
  /** The nRF24L01+ has this. */
  ce?: number;
  /** High while the radio is awake, on a module whose antenna switch needs that. */
  antenna?: number;
}

export type RadioModule = Record<string, number | boolean>;

/** Clears and then sets bits of a processor register. */
export type RegisterEdit = [address: number, clear: number, set: number];

/** What a node's HAL must know about its board. */
export interface Wiring {
  radioPins: RadioPins;
  /** How the module around the chip is built, where its driver must know. */
  radioModule?: RadioModule;
  /** Absent where no divider can be read. */
  batteryPin?: number;
  /** The supply voltage at which `batteryPin` reads full scale, divider and calibration included. */
  batteryFullScaleMillivolts?: number;
  /** `batteryPin` is pulled up at boot, and the divider's capacitor takes this long to recover. */
  batterySettleMs?: number;
  /** Held low while awake: on a Heltec v2 it connects the battery divider. */
  vextPin?: number;
  /** The chip that holds Storage is powered down between wakes. */
  sleepsFlash?: boolean;
  /** The input that ends a deep sleep. */
  wakePin?: number;
  /** What Espruino leaves undone around a deep sleep: see boards/sleep-pads.ts. */
  beforeSleep?: RegisterEdit[];
  afterSleep?: RegisterEdit[];
}
