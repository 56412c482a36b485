// The routes that read history and give commands. docs/reference/dashboard.md lists them.
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import type { Gateway } from '../gateway/gateway.ts';
import { isActiveLow, isInput } from '../network/device.ts';
import { PRESS_MS } from '../network/events.ts';
import { pointSchema } from '../network/file/moves.ts';
import { quote } from '../network/text/problems.ts';
import type { Simulation } from '../sim/simulation.ts';
import { UserError } from '../user-error.ts';
import { RawAnswer, type Route } from '../web/app.ts';
import type { ActivityLog } from './activity-log.ts';
import type { MeshView } from './mesh-view.ts';
import type { NodeActions } from './node-actions.ts';

const CHART_POINTS = 300;

const nodeBody = z.object({ node: z.int() });
const valueBody = z.object({ node: z.int(), key: z.string(), value: z.int() });
const wholeText = z
  .string()
  .regex(/^\d{1,15}$/, 'Expected a whole number')
  .transform(Number);
const historyQuery = z.object({ node: wholeText, key: z.string(), from: wholeText, to: wholeText });

/** A sleeping node may take an hour to answer, so this waits only to see whether the command is taken. */
async function accepted(result: Promise<unknown>): Promise<void> {
  await Promise.race([result, nextTurn()]);
}

/** Lets the serial link be served during a long export. */
async function* takingTurns(pieces: Iterable<string>): AsyncGenerator<string> {
  for (const piece of pieces) yield await nextTurn(piece);
}

export function gatewayRoutes(
  gateway: Gateway,
  view: MeshView,
  activity: ActivityLog,
): Record<string, Route> {
  return {
    'GET /api/state': () => view.update(),
    'GET /api/activity': () => activity.happenings,
    'GET /api/history': (_, query) => {
      const { node, key, from, to } = historyQuery.parse(Object.fromEntries(query));
      return gateway.history(node, key, from, to, CHART_POINTS);
    },
    'GET /api/export.csv': (_, query) => {
      const { node, key, from, to } = historyQuery.partial().parse(Object.fromEntries(query));
      const pieces = gateway.csvRows({ node, key, fromMs: from, toMs: to });
      return new RawAnswer('text/csv', Readable.from(takingTurns(pieces), { objectMode: false }));
    },
    'POST /api/set': (body) => {
      const { node, key, value } = valueBody.extend({ value: z.union([z.int(), z.string()]) }).parse(body);
      return accepted(gateway.set(node, key, value));
    },
  };
}

export function actionRoutes(actions: NodeActions): Record<string, Route> {
  return {
    'POST /api/ping': (body) => accepted(actions.ping(nodeBody.parse(body).node)),
    'POST /api/read': (body) => accepted(actions.give(nodeBody.parse(body).node, { type: 'readNow' })),
    'POST /api/reboot': (body) => accepted(actions.give(nodeBody.parse(body).node, { type: 'reboot' })),
    'POST /api/interval': (body) => {
      const { node, seconds } = nodeBody.extend({ seconds: z.int() }).parse(body);
      return accepted(actions.give(node, { type: 'setInterval', seconds }));
    },
  };
}

export function virtualRoutes(gateway: Gateway, simulation: Simulation): Record<string, Route> {
  function withBoard(id: number): number {
    if (simulation.hasBoard(gateway.node(id).id)) return id;
    throw new UserError(`Node ${id} was added after the start, and has no virtual board. Start again.`);
  }

  const listedNode = z.int().transform(withBoard);
  return {
    'POST /api/power': (body) => {
      const { node, on } = z.object({ node: listedNode, on: z.boolean() }).parse(body);
      simulation.apply({ kind: on ? 'powerOn' : 'powerOff', node });
    },
    'POST /api/move': (body) => {
      const { node, position } = z.object({ node: listedNode, position: pointSchema }).parse(body);
      simulation.moveNode(node, position);
    },
    'POST /api/input': (body) => {
      const { node, key, value } = valueBody.parse(body);
      const device = gateway.entities(withBoard(node)).find((entity) => entity.key === key)?.device;
      if (!device || !isInput(device))
        throw new UserError(`Node ${node} has no button or contact ${quote(key)}.`);
      const { pin } = device;
      if (device.type === 'button') simulation.apply({ kind: 'press', node, pin, forMs: PRESS_MS });
      else simulation.apply({ kind: 'setInput', node, pin, high: (value !== 0) !== isActiveLow(device) });
    },
  };
}
