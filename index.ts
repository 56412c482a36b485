// The package's public API, as docs/api.md describes it. Whatever is named here has to be kept.
export { AGE_BYTES, BROADCAST, readAgeMs } from './firmware/api.ts';
export type { Device, DeviceDriver } from './firmware/firmware.ts';
export type {
  NodeScript,
  OutputDriver,
  OwnOutput,
  OwnSensor,
  OwnSettings,
  ScriptInput,
  ScriptNode,
  ScriptOutput,
  ScriptSensor,
  SensorDriver,
  SensorValues,
} from './firmware/logic/own-code.ts';
export type { DeviceSettings } from './firmware/settings.ts';
export type { Cipher } from './hal/cipher.ts';
export type { Adc, Battery, Clock, Hal, Pins, Random, Serial, Storage, System, Timer } from './hal/hal.ts';
export type { Radio } from './hal/radio.ts';
export type { Context } from './protocols/context.ts';
export type { Link, LinkClient } from './protocols/link/link.ts';
export type { MessageHandler, Router, RouterFactory } from './protocols/router.ts';
export { createMockBoard, type MockBoard } from './tools/api/mock-board.ts';
export { type Report, simulate, Simulation, type SimulationOptions } from './tools/api/simulation.ts';
export { loadNetwork, parseNetwork } from './tools/network/load.ts';
export type { Network } from './tools/network/model.ts';
export type { TraceRecord } from './tools/sim/trace.ts';
export { UserError } from './tools/user-error.ts';
