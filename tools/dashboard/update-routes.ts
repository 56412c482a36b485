// The routes that start, follow and call off updates by radio. docs/reference/updates.md lists them.
import { z } from 'zod';
import type { UpdateService } from '../gateway/updates/service.ts';
import type { Route } from '../web/app.ts';

const nodeId = z.int().min(1).max(254);
const marks = z
  .strictObject({ name: z.string(), nodes: z.string().optional(), programs: z.string().optional() })
  .optional();
const force = z.boolean().optional();
// Strict, as a mistyped "nodes" would update them all.
const updateBody = z.strictObject({ nodes: z.array(nodeId).min(1).optional(), force, marks });
const revokeBody = z.strictObject({ node: nodeId, force, marks });

export function updateRoutes(updates: UpdateService): Record<string, Route> {
  return {
    'GET /api/update': (_, query) => ({
      ...updates.report(),
      request: updates.stateOf(query.get('ticket') ?? ''),
    }),
    'POST /api/update': (body) => ({ ticket: updates.update(updateBody.parse(body)).ticket }),
    'POST /api/update/cancel': () => ({ wasRunning: updates.cancel() }),
    'POST /api/update/flashed': (body) => ({
      ticket: updates.moveHat(z.strictObject({ marks }).parse(body).marks).ticket,
    }),
    'POST /api/revoke': (body) => {
      const { node, ...request } = revokeBody.parse(body);
      return { ticket: updates.revoke(node, request).ticket };
    },
  };
}
