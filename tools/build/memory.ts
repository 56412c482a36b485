// Whether each node fits its board's variable blocks. Fitted to bench/board-memory.ts: see docs/performance.md.
import { RADIOS } from '../../hal/radios/index.ts';
import { moduleBlocks } from './own/module-blocks.ts';
import { nodeSettings } from './settings-files.ts';
import { mention } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';

/** The program with full queues, and without the parts below. */
const BASE_BLOCKS = { coordinator: 1970, awake: 2180, sleepsInRam: 2255, rebootsToSleep: 2370 };
/** What the build saves on a node that would not fit otherwise: see tools/build/gather.ts. */
const GATHERED_BLOCKS = { coordinator: 280, other: 360 };
const NEIGHBOUR_BLOCKS = 2.5;
const LEDGER_ROW_BLOCKS = 2.8;
const RECORD_BLOCKS = 1.15;
/** As text, on its way to Storage before a deep sleep. */
const SAVED_RECORD_BLOCKS = 1.7;
const DEVICE_BLOCKS = 72;
const DRIVER_BLOCKS = 20;
const BINDINGS_CODE_BLOCKS = 80;
const BINDING_BLOCKS = 12;
/** For what the benchmark leaves out: the interpreter's own variables and its pin watches. */
const RESERVE_BLOCKS = 50;

function plainPeakBlocks(network: Network, node: NetworkNode): number {
  const { capacity, maxNeighbours, devices, bindings } = nodeSettings(network, node, new Uint8Array());
  const { keepsRam, codeBlocks = 0 } = platformOf(node.profile);
  const shared =
    codeBlocks +
    RADIOS[node.chip].extraBlocks +
    NEIGHBOUR_BLOCKS * maxNeighbours +
    moduleBlocks(network, node);
  if (node.role === 'coordinator')
    return Math.ceil(BASE_BLOCKS.coordinator + shared + LEDGER_ROW_BLOCKS * capacity);
  const reboots = node.sleeps && !keepsRam;
  return Math.ceil(
    BASE_BLOCKS[reboots ? 'rebootsToSleep' : node.sleeps ? 'sleepsInRam' : 'awake'] +
      shared +
      (RECORD_BLOCKS + (reboots ? SAVED_RECORD_BLOCKS : 0)) * capacity +
      DEVICE_BLOCKS * devices.length +
      DRIVER_BLOCKS * new Set(devices.map(({ driver }) => driver)).size +
      (bindings.length > 0 ? BINDINGS_CODE_BLOCKS + BINDING_BLOCKS * bindings.length : 0),
  );
}

const blocksOf = ({ profile }: NetworkNode): number =>
  profile.measured?.variableBlocks ?? platformOf(profile).variableBlocks;

export const isShortOfMemory = (network: Network, node: NetworkNode): boolean =>
  plainPeakBlocks(network, node) + RESERVE_BLOCKS > blocksOf(node);

/** The most variable blocks that the node's firmware is expected to hold at once. */
export function peakBlocks(network: Network, node: NetworkNode): number {
  const saved = GATHERED_BLOCKS[node.role === 'coordinator' ? 'coordinator' : 'other'];
  return plainPeakBlocks(network, node) - (isShortOfMemory(network, node) ? saved : 0);
}

/** What a board must have for the node. */
export const neededBlocks = (network: Network, node: NetworkNode): number =>
  peakBlocks(network, node) + RESERVE_BLOCKS;

function purposeAndCure(network: Network, node: NetworkNode): [string, string] {
  const { nodes, bindings } = network;
  const ofModules = moduleBlocks(network, node);
  if (node.role === 'coordinator')
    return [`keep track of ${nodes.length} nodes`, 'Give it a board with more memory, or split the network.'];
  const isBound = bindings.some(({ from }) => from.node === node.id);
  return [
    `run ${node.devices.length} sensors and outputs${isBound ? ' and their bindings' : ''}${ofModules ? `, with ${ofModules} for its modules` : ''}`,
    `Move some to another node${node.sleeps ? ', or keep it awake, which takes less' : ''}.`,
  ];
}

export const memoryCure = (network: Network, node: NetworkNode): string => purposeAndCure(network, node)[1];

/** The nodes that would run out of memory, each with the cause and a cure. */
export function memoryRefusals(network: Network): string[] {
  return network.nodes.flatMap((node) => {
    const needed = neededBlocks(network, node);
    const variableBlocks = blocksOf(node);
    if (needed <= variableBlocks) return [];
    const [purpose, cure] = purposeAndCure(network, node);
    return `${mention(node)} needs about ${needed} variable blocks of memory to ${purpose}. Its board, ${node.board}, has ${variableBlocks}. ${cure}`;
  });
}
