import type { BoardProfile } from '../../../hal/boards/board.ts';
import { BOARDS, DEFAULT_BOARDS } from '../../../hal/boards/index.ts';
import { sleepPadEdits } from '../../../hal/boards/sleep-pads.ts';
import { type Chip, hearEachOther } from '../../../hal/radios/index.ts';
import { isOutput } from '../device.ts';
import type { NetworkNode } from '../model.ts';
import { platformOf } from '../pins.ts';
import { resolveOwnFile } from '../text/own-file.ts';
import { fold, type KeyPath, quote, type Report, suggestion } from '../text/problems.ts';
import { boardFinder } from './boards.ts';
import { resolveDevices, type Surroundings } from './devices.ts';
import { protocolOf } from './protocol.ts';
import type { NetworkFile } from './schema.ts';
import { keepRamCure, resolveSleep, wakePinOf } from './sleep.ts';

type NodeEntry = NetworkFile['nodes'][number];

const DEFAULT_MILLIAMP_HOURS = 2500;
const CR2032_MILLIAMP_HOURS = 220;
/** Six time constants of the divider in docs/reference/hardware.md, which leaves an error of under 10 mV. */
const DIVIDER_SETTLE_MS = 300;

/** The id of the node with this id or name. Reports one that does not exist. */
export type FindNode = (reference: string, path: KeyPath, report: Report) => number | undefined;

function checkIdentities(nodes: NetworkNode[], report: Report): void {
  nodes.forEach(({ id, name, role }, index) => {
    const earlier = nodes.slice(0, index);
    const namesake = earlier.find((other) => other.id !== id && fold(other.name) === fold(name));
    const coordinator = earlier.find((other) => other.role === 'coordinator');
    if (earlier.some((other) => other.id === id)) {
      report(['nodes', index, 'id'], `${id} is already the id of another node. Give each node its own.`);
    }
    if (namesake) {
      report(
        ['nodes', index, 'name'],
        `node ${namesake.id} is already named ${quote(namesake.name)}. Rename one.`,
      );
    }
    if (/^\d+$/.test(name) && Number(name) !== id) {
      report(['nodes', index, 'name'], `${quote(name)} would be taken for an id. Add a letter to it.`);
    }
    if (coordinator && role === 'coordinator') {
      report(
        ['nodes', index, 'role'],
        `node ${coordinator.id} is already the coordinator. Make this one fixed.`,
      );
    }
  });
}

function checkBoard(entry: NodeEntry, board: BoardProfile, chip: Chip, path: KeyPath, report: Report): void {
  if (!hearEachOther(board.chip, chip))
    report(
      path,
      `the ${board.title} has an ${board.chip}, which cannot hear this network's ${chip}. Choose another board or chip.`,
    );
  if (board.platform === 'linux' && entry.role !== 'coordinator')
    report(path, `a ${board.title} can only be the coordinator. Choose another board.`);
  if (!board.usb && board.platform !== 'linux' && entry.role === 'coordinator')
    report(path, `the coordinator needs USB, which a ${board.title} lacks. Choose another board.`);
}

function resolveScript(
  given: string,
  { board, losesRam, folder }: Pick<Surroundings, 'board' | 'losesRam' | 'folder'>,
  refuse: (message: string) => void,
): string {
  const file = resolveOwnFile(given, folder, refuse);
  if (losesRam)
    refuse(
      `it would lose its variables and timers each time the ${board.title} sleeps. ${keepRamCure(board)}`,
    );
  else if (board.platform === 'linux')
    refuse(`a ${board.title} has no devices for it. Move it to another node.`);
  return file;
}

function resolveNode(
  entry: NodeEntry,
  [board, profile]: [string, BoardProfile],
  file: NetworkFile,
  folder: string,
  path: KeyPath,
  report: Report,
): NetworkNode {
  const { chemistry = profile.platform === 'nrf52' ? 'cr2032' : 'li-ion' } = entry;
  const sleeps = resolveSleep(entry, protocolOf(file.protocol), path, report);
  const losesRam = sleeps && !platformOf(profile).keepsRam;
  const devices = resolveDevices(entry, path, { board: profile, sleeps, losesRam, folder, report });
  const wiring = structuredClone(profile.wiring);
  if (wiring.batteryFullScaleMillivolts)
    wiring.batteryFullScaleMillivolts = Math.round(
      wiring.batteryFullScaleMillivolts * entry.batteryCalibration,
    );
  const wakePin = losesRam ? wakePinOf(devices, profile, path, report) : undefined;
  if (wakePin !== undefined) wiring.wakePin = wakePin;
  if (losesRam)
    Object.assign(
      wiring,
      sleepPadEdits(
        profile,
        wakePin,
        devices.some(({ options }) => options.hasOwnPullUp),
      ),
    );
  if (platformOf(profile).pulledUpAtBoot?.includes(wiring.batteryPin!))
    wiring.batterySettleMs = DIVIDER_SETTLE_MS;
  return {
    id: entry.id,
    name: entry.name ?? `node-${entry.id}`,
    role: entry.role,
    board,
    profile,
    chip: profile.chip,
    wiring,
    sleeps,
    isDestination: entry.role === 'coordinator' || (entry.destination ?? devices.some(isOutput)),
    chemistry,
    reportEveryMs: entry.reportEvery,
    ...(entry.silenceLimit && { silenceLimitMs: entry.silenceLimit }),
    batteryMilliampHours:
      entry.batteryCapacity ?? (chemistry === 'cr2032' ? CR2032_MILLIAMP_HOURS : DEFAULT_MILLIAMP_HOURS),
    devices,
    ...(entry.script !== undefined && {
      script: resolveScript(entry.script, { board: profile, losesRam, folder }, (message) =>
        report([...path, 'script'], message),
      ),
    }),
  };
}

/** The nodes in order of id, and their chips with the network's own first. */
export function resolveNodes(
  file: NetworkFile,
  folder: string,
  report: Report,
): { nodes: NetworkNode[]; chips: Chip[] } {
  const findBoard = boardFinder(file.boards, report);
  const common = file.board === undefined ? undefined : findBoard(file.board, ['board']);
  const named = file.nodes.map(({ board }, index) =>
    board === undefined ? common : findBoard(board, ['nodes', index, 'board']),
  );
  const chip = file.radio.chip ?? (common ?? named.find(Boolean))?.[1].chip ?? 'sx1276';
  const nodes = file.nodes.map((entry, index) => {
    const board = named[index] ?? [DEFAULT_BOARDS[chip], BOARDS[DEFAULT_BOARDS[chip]]];
    checkBoard(entry, board[1], chip, ['nodes', index, 'board'], report);
    return resolveNode(entry, board, file, folder, ['nodes', index], report);
  });
  checkIdentities(nodes, report);
  const alike = nodes.map((node) => node.chip).filter((each) => hearEachOther(each, chip));
  const chips = [...new Set(alike.length > 0 && !alike.includes(chip) ? alike : [chip, ...alike])];
  return { nodes: nodes.sort((a, b) => a.id - b.id), chips };
}

export function nodeFinder(nodes: NetworkNode[]): FindNode {
  const ids = new Set(nodes.map(({ id }) => id));
  const idsByName = new Map(nodes.map(({ id, name }) => [fold(name), id]));
  return (reference, path, report) => {
    const isId = /^\d+(\.0+)?$/.test(reference);
    const id = isId ? Number(reference) : idsByName.get(fold(reference));
    if (id !== undefined && ids.has(id)) return id;
    const hint = isId
      ? ''
      : suggestion(
          reference,
          nodes.map(({ name }) => name),
        );
    report(path, `there is no node ${quote(reference)}. ${hint}Use an id or a name from "nodes".`);
    return undefined;
  };
}
