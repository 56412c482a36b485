// Whether each node fits its board's variable blocks. Fitted to bench/board-memory.ts: see docs/reference/performance.md.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { COORDINATORS_RECORDS } from '../../firmware/equipped-coordinator.ts';
import type { NodeSettings } from '../../firmware/settings.ts';
import { SESSION_BLOCKS, STEP_BLOCKS } from '../../firmware/update/hook.ts';
import { RADIOS } from '../../hal/radios/index.ts';
import { moduleBlocks } from './own/module-blocks.ts';
import { hasFullOutputs, hasFullSampler, ownFilesOf } from './parts.ts';
import { nodeSettings } from './settings-files.ts';
import { isInput } from '../network/device.ts';
import { mention } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';

interface Role {
  /** The program with full queues, and without the parts below. */
  base: number;
  /** What the build saves on a node that would not fit otherwise: see tools/build/gather.ts. */
  gathered: number;
  /** The least of its peak that is free between handlers, while its queues are empty. */
  idle: number;
}

const ROLES = {
  coordinator: { base: 2080, gathered: 300, idle: 500 },
  awake: { base: 2280, gathered: 375, idle: 340 },
  sleepsInRam: { base: 2410, gathered: 435, idle: 335 },
  rebootsToSleep: { base: 2480, gathered: 455, idle: 400 },
} satisfies Record<string, Role>;
/** A pin's watch is there while the node is idle too. */
const IDLE_INPUT_BLOCKS = 14;
/** Of the full sampler's, those that it takes only while it reads. */
const SAMPLING_BLOCKS = 70;
/** A node that an update would leave with less than this is gathered, as its queues are not always empty. */
const UPDATE_MARGIN_BLOCKS = 100;
const NEIGHBOUR_BLOCKS = 2.5;
const LEDGER_ROW_BLOCKS = 2.8;
const RECORD_BLOCKS = 1.15;
/** As text, on its way to Storage before a deep sleep. */
const SAVED_RECORD_BLOCKS = 1.7;
const DEVICE_BLOCKS = 72;
const DRIVER_BLOCKS = 20;
const BINDINGS_CODE_BLOCKS = 80;
const BINDING_BLOCKS = 12;
const FULL_SAMPLER_BLOCKS = 120;
const FULL_OUTPUTS_BLOCKS = 130;
const RULE_BLOCKS = 30;
const THRESHOLD_BLOCKS = 50;
const ERROR_REPORT_BLOCKS = 20;
/** With a script the size of the example's. */
const SCRIPT_BLOCKS = 300;
const SCRIPT_VALUE_BLOCKS = 25;
/** The part of an end node that a coordinator with devices runs too. */
const EQUIPPED_BLOCKS = 250;
/** For what the benchmark leaves out: the interpreter's own variables and its pin watches. */
const RESERVE_BLOCKS = 50;
const UPDATER_BLOCKS = STEP_BLOCKS + SESSION_BLOCKS;

function deviceBlocks(node: NetworkNode, { devices }: NodeSettings): number {
  const types = [...new Set(node.devices.map(({ type }) => type))];
  return (
    DEVICE_BLOCKS * devices.length +
    DRIVER_BLOCKS * new Set(devices.map(({ driver }) => driver)).size +
    types.reduce((sum, type) => sum + (DEVICE_TYPES[type].extraBlocks ?? 0), 0)
  );
}

function logicBlocks(network: Network, node: NetworkNode, settings: NodeSettings): number {
  const { bindings, thresholds = [], rules = [], scriptValues } = settings;
  const bound = bindings.length + thresholds.length;
  return (
    (bound > 0 ? BINDINGS_CODE_BLOCKS + BINDING_BLOCKS * bound : 0) +
    THRESHOLD_BLOCKS * thresholds.length +
    RULE_BLOCKS * rules.length +
    (hasFullSampler(network, node) ? FULL_SAMPLER_BLOCKS : 0) +
    (hasFullOutputs(network, node) ? FULL_OUTPUTS_BLOCKS : 0) +
    (ownFilesOf(network, node).length > 0 ? ERROR_REPORT_BLOCKS : 0) +
    (scriptValues ? SCRIPT_BLOCKS + SCRIPT_VALUE_BLOCKS * scriptValues.length : 0)
  );
}

function roleOf({ role, sleeps, profile }: NetworkNode): Role {
  if (role === 'coordinator') return ROLES.coordinator;
  if (!sleeps) return ROLES.awake;
  return platformOf(profile).keepsRam ? ROLES.sleepsInRam : ROLES.rebootsToSleep;
}

function roleBlocks(node: NetworkNode, { capacity }: NodeSettings): number {
  const role = roleOf(node);
  if (role === ROLES.coordinator)
    return (
      role.base +
      LEDGER_ROW_BLOCKS * capacity +
      (node.devices.length > 0 ? EQUIPPED_BLOCKS + RECORD_BLOCKS * COORDINATORS_RECORDS : 0)
    );
  return role.base + (RECORD_BLOCKS + (role === ROLES.rebootsToSleep ? SAVED_RECORD_BLOCKS : 0)) * capacity;
}

function plainPeakBlocks(network: Network, node: NetworkNode): number {
  const settings = nodeSettings(network, node, new Uint8Array());
  return Math.ceil(
    roleBlocks(node, settings) +
      deviceBlocks(node, settings) +
      logicBlocks(network, node, settings) +
      moduleBlocks(network, node) +
      (platformOf(node.profile).codeBlocks ?? 0) +
      RADIOS[node.chip].extraBlocks +
      NEIGHBOUR_BLOCKS * settings.maxNeighbours,
  );
}

const blocksOf = ({ profile }: NetworkNode): number =>
  profile.measured?.variableBlocks ?? platformOf(profile).variableBlocks;

const idleBlocks = (network: Network, node: NetworkNode): number =>
  roleOf(node).idle +
  (hasFullSampler(network, node) ? SAMPLING_BLOCKS : 0) -
  IDLE_INPUT_BLOCKS * node.devices.filter(isInput).length;

export const isShortOfMemory = (network: Network, node: NetworkNode): boolean =>
  blocksOf(node) - plainPeakBlocks(network, node) - RESERVE_BLOCKS + idleBlocks(network, node) <
  UPDATER_BLOCKS + UPDATE_MARGIN_BLOCKS;

/** The most variable blocks that the node's firmware is expected to hold at once, outside an update. */
export const peakBlocks = (network: Network, node: NetworkNode): number =>
  plainPeakBlocks(network, node) - (isShortOfMemory(network, node) ? roleOf(node).gathered : 0);

/** The same between handlers, while its queues are empty. */
export const blocksWhenIdle = (network: Network, node: NetworkNode): number =>
  peakBlocks(network, node) - idleBlocks(network, node);

export const freeBlocksWhenIdle = (network: Network, node: NetworkNode): number =>
  blocksOf(node) - RESERVE_BLOCKS - blocksWhenIdle(network, node);

/** By the assumed size of its board. The node itself goes by what it has free. */
export const hasMemoryToUpdate = (network: Network, node: NetworkNode): boolean =>
  freeBlocksWhenIdle(network, node) >= UPDATER_BLOCKS;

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
