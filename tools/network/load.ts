import { dirname, isAbsolute, join, parse, resolve } from 'node:path';
import type { Protocol } from '../../protocols/index.ts';
import { UserError } from '../user-error.ts';
import { resolveBindings } from './file/bindings.ts';
import { readLinksTable, type TakeLink } from './file/links-table.ts';
import { placesOf, resolveLinks } from './file/links.ts';
import { resolveMoves } from './file/moves.ts';
import { nodeFinder, resolveNodes } from './file/nodes.ts';
import { isRouterFile, protocolOf } from './file/protocol.ts';
import { resolveRadio } from './file/radios.ts';
import { resolveEvents } from './file/resolve-events.ts';
import { ANCHOR_HOLDER, NETWORK_FILE_VERSION, type NetworkFile, networkSchema } from './file/schema.ts';
import type { AirConditions, Network } from './model.ts';
import { resolveSimulatedChips } from './simulated-chips.ts';
import { describeCut, findCutText } from './text/cut-text.ts';
import { resolveOwnFile } from './text/own-file.ts';
import {
  fold,
  formatProblem,
  type KeyPath,
  type Problem,
  ProblemList,
  type Report,
} from './text/problems.ts';
import { readTextFile, tidyText } from './text/text-file.ts';
import { validate } from './text/validate.ts';
import { isMapping } from './text/values.ts';
import { parseYaml, type YamlSource } from './text/yaml-source.ts';

const MAX_FILE_BYTES = 1024 * 1024;

function problemAt(file: string, line: number, path: KeyPath, message: string): Problem {
  const key = path.findLast((step) => typeof step === 'string');
  const needsKey = key !== undefined && !message.startsWith('unknown key');
  return { file, line, message: needsKey ? `${key}: ${message}` : message };
}

/** Whether the data is worth checking key by key. */
function isReadable(data: unknown, report: Report): data is Record<string, unknown> {
  if (!isMapping(data)) {
    // The text is not quoted: it may be the key file, named by mistake.
    report([], 'This is not a network file: it has no "nodes". "hearthmesh init" writes one to start from.');
    return false;
  }
  const version = Number(Object.entries(data).find(([key]) => fold(key) === 'version')?.[1]);
  if (!(version > NETWORK_FILE_VERSION)) return true;
  report(
    ['version'],
    `this file is version ${version}, newer than the version ${NETWORK_FILE_VERSION} read here. Upgrade Hearthmesh.`,
  );
  return false;
}

function withoutAnchorHolders(data: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(data).filter(([key]) => !ANCHOR_HOLDER.test(key)));
}

/** Only for a file whose values are all well formed. */
function cutTextIn({ data, commented }: YamlSource, file: string): Problem[] {
  const fits = (changed: unknown): boolean => networkSchema.safeParse(changed).success;
  return findCutText(commented, withoutAnchorHolders(data as Record<string, unknown>), fits).map((value) =>
    problemAt(file, value.line, value.path, describeCut(value)),
  );
}

function listLinks(
  file: NetworkFile,
  networkPath: string,
  problems: ProblemList,
  report: Report,
  take: TakeLink,
): void {
  const { links = [] } = file.simulation;
  if (typeof links !== 'string') {
    return links.forEach((entry, index) =>
      take({
        entry,
        report: (path, message) => report(['simulation', 'links', index, ...path], message),
      }),
    );
  }
  const table = isAbsolute(links) ? links : join(dirname(networkPath), links.replaceAll('\\', '/'));
  try {
    readLinksTable(
      table,
      (line) => (path, message) => problems.add(problemAt(table, line, path, message)),
      take,
    );
  } catch (error) {
    if (!(error instanceof UserError) || problems.isFull) throw error;
    report(['simulation', 'links'], error.message);
  }
}

/**
 * Checks a network file's text and fills in every default. `path` names the file in errors and locates its
 * links table. Throws one UserError that lists the problems, each with file, line, cause and cure.
 * `protocol` stands in for the file's.
 */
export function parseNetwork(text: string, path = 'network.yaml', protocol?: Protocol): Network {
  const source = parseYaml(tidyText(text), path);
  const problems = new ProblemList();
  const refused: KeyPath[] = [];
  const refuse: Report = (at, message) => {
    refused.push(at);
    problems.add(problemAt(path, source.lineOf(at), at, message));
  };
  const file =
    isReadable(source.data, refuse) && validate(networkSchema, withoutAnchorHolders(source.data), refuse);
  if (!file) throw problems.toError();
  file.protocol = protocol ?? file.protocol;
  const cuts = refused.length === 0 ? cutTextIn(source, path) : [];

  // Nothing more can be said of a device whose type is unknown.
  const untyped = refused.filter((at) => at.at(-1) === 'type').map((at) => at.slice(0, -1));
  // A value that was refused is now missing, which is not a second mistake.
  const report: Report = (at, message) => {
    if (refused.some((earlier) => at.every((step, index) => step === earlier[index]))) return;
    if (untyped.some((device) => device.every((step, index) => step === at[index]))) return;
    const line = source.lineOf(at);
    problems.add(problemAt(path, line, at, message));
    // It may be the cause, as when Room #1 and Room #2 turn out to be one name.
    const cut = cuts.find((each) => each.line === line);
    if (cut) problems.add(cut);
  };
  const { nodes, chips } = resolveNodes(file, dirname(path), report);
  resolveSimulatedChips(file, nodes, report);
  const routerFile = isRouterFile(file.protocol)
    ? resolveOwnFile(file.protocol, dirname(path), (message) => report(['protocol'], message))
    : undefined;
  const radio = resolveRadio(file.radio, chips, report);
  const coordinator = nodes.find(({ role }) => role === 'coordinator');
  if (!coordinator) {
    report(['nodes'], 'there is no coordinator. Give "role: coordinator" to the node at the computer.');
  }
  const bindings = resolveBindings(file.bindings, nodes, report);
  const findNode = nodeFinder(nodes);
  const links = resolveLinks(
    file,
    (take) => listLinks(file, path, problems, report, take),
    radio,
    findNode,
    report,
  );
  const topology = { nodes, coordinator: coordinator?.id ?? 0, simulation: { links } };
  const events = resolveEvents(file.simulation.events, { ...topology, radio }, report);
  const places = placesOf(file);
  const moves = resolveMoves(file.simulation.moves, places, findNode, report);
  const plan = places.length > 0 ? { places, building: file.simulation.building, moves } : undefined;
  if (!coordinator || !problems.isEmpty) throw problems.toError();
  return {
    name: file.name ?? parse(path).name,
    protocol: protocolOf(file.protocol),
    ...(routerFile && { routerFile }),
    modulesFolder: resolve(dirname(path), 'modules'),
    radio,
    nodes,
    coordinator: coordinator.id,
    bindings,
    simulation: {
      air: airConditions(file.simulation),
      links,
      plan,
      events,
      referenceLoopMs: file.simulation.referenceLoop,
    },
    ...(cuts.length > 0 && { textWarnings: [...new Set(cuts.map(formatProblem))] }),
  };
}

function airConditions({ fading, bursts, detection }: NetworkFile['simulation']): AirConditions {
  return {
    fading: fading && { sigmaDb: fading.sigma, overMs: fading.over },
    burstMs: bursts,
    missedDetection: detection.missed,
    falseDetection: detection.spurious,
  };
}

export function loadNetwork(path: string, protocol?: Protocol): Network {
  return parseNetwork(readTextFile(path, MAX_FILE_BYTES), path, protocol);
}
