// The package's public API, as docs/reference/api.md describes it. Whatever is named here has to be kept.
export * from './firmware/api.ts';
export { createMockBoard, type MockBoard } from './tools/api/mock-board.ts';
export { type Report, simulate, Simulation, type SimulationOptions } from './tools/api/simulation.ts';
export { loadNetwork, parseNetwork } from './tools/network/load.ts';
export type { Network } from './tools/network/model.ts';
export type { TraceRecord } from './tools/sim/trace.ts';
export { UserError } from './tools/user-error.ts';
