import type { Gateway } from '../gateway/gateway.ts';
import type { UpdateService } from '../gateway/updates/service.ts';
import type { Network } from '../network/model.ts';
import type { Simulation } from '../sim/simulation.ts';
import type { Reach } from '../web/app.ts';
import { loadPage } from '../web/pages.ts';
import { WebServer } from '../web/server.ts';
import { ActivityLog } from './activity-log.ts';
import { Flasher } from './flasher.ts';
import { LiveFeed } from './live-feed.ts';
import { MeshView } from './mesh-view.ts';
import { monitoringRoutes } from './monitoring.ts';
import { NodeActions } from './node-actions.ts';
import { OutputCommands } from './output-commands.ts';
import { actionRoutes, gatewayRoutes, virtualRoutes } from './routes.ts';
import { updateRoutes } from './update-routes.ts';
import type { Happening } from './wire.ts';

export interface DashboardOptions extends Reach {
  gateway: Gateway;
  /** Adds the routes and the controls for updates by radio. */
  updates?: UpdateService;
  network: Network;
  /** The key lies beside it. */
  networkPath: string;
  /** Lets the page move virtual boards, cut their power and work their inputs. */
  simulation?: Simulation;
  /** By default loopback. Any other needs `token`. */
  host?: string;
  /** 0 takes any free one. */
  port: number;
  token?: string;
  /** Where the activity is kept. The same list lets a dashboard carry on from an earlier one. */
  happenings?: Happening[];
}

export interface Dashboard {
  /** Without a closing slash, and without the token. */
  url: string;
  stop(): Promise<void>;
}

/** Serves the page, its routes, `/health` and `/metrics`. Throws a UserError if it may not or cannot listen. */
export async function startDashboard(options: DashboardOptions): Promise<Dashboard> {
  const { gateway, updates, network, networkPath, simulation, host, port, token } = options;
  const { allowedHosts, framedBy, authProxy, happenings = [] } = options;
  const outputs = new OutputCommands(gateway);
  const actions = new NodeActions(gateway, () => simulation?.nowMs ?? performance.now());
  const activity = new ActivityLog(gateway, happenings, simulation, updates);
  const view = new MeshView(gateway, outputs, actions, simulation, updates);
  const feed = new LiveFeed(view, activity);
  const listeners = [outputs, activity, feed];
  const flasher = new Flasher(network, networkPath, token !== undefined);
  const server = new WebServer({
    host,
    port,
    token,
    allowedHosts,
    framedBy,
    authProxy,
    isOpenToLocalUsers: true,
    pages: { '/': await loadPage(new URL('browser/', import.meta.url)) },
    routes: {
      'GET /api/events': () => feed.open(),
      'POST /api/flash': (body) => flasher.offer(body),
      ...gatewayRoutes(gateway, view, activity),
      ...actionRoutes(actions),
      ...(updates && updateRoutes(updates)),
      ...(simulation && virtualRoutes(gateway, simulation)),
      ...monitoringRoutes(gateway),
    },
  });
  await server.start();
  for (const listener of listeners) listener.start();
  return {
    url: server.origin,
    async stop() {
      for (const listener of listeners) listener.stop();
      await server.stop();
      await flasher.stop();
    },
  };
}
