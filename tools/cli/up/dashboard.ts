import { randomBytes } from 'node:crypto';
import { type Dashboard, startDashboard } from '../../dashboard/server.ts';
import type { Happening } from '../../dashboard/wire.ts';
import type { Gateway } from '../../gateway/gateway.ts';
import type { UpdateService } from '../../gateway/updates/service.ts';
import type { Simulation } from '../../sim/simulation.ts';
import { leaveAddress } from './address-note.ts';
import { DEFAULT_HTTP_PORT } from './dashboard-options.ts';
import { defaultPort } from './ports.ts';
import type { LoggedRun } from './run.ts';

const LOOPBACK = /^(127\.\d+\.\d+\.\d+|::1|localhost)$/;

/** Returns what starts it again, at the same address and with the same token, once the gateway has another network. */
export async function serveDashboard(
  run: LoggedRun,
  gateway: Gateway,
  updates: UpdateService,
  simulation?: Simulation,
): Promise<() => Promise<void>> {
  const { networkPath, options, log } = run;
  const host = options.httpHost;
  const givenToken = process.env.HEARTHMESH_TOKEN || undefined;
  const token = givenToken ?? (LOOPBACK.test(host) ? undefined : randomBytes(18).toString('base64url'));
  const { allowHost: allowedHosts, allowFrame: framedBy, authProxy } = options;
  const happenings: Happening[] = [];
  const lasting = {
    gateway,
    updates,
    networkPath,
    simulation,
    host,
    token,
    allowedHosts,
    framedBy,
    authProxy,
    happenings,
  };
  const start = (port: number): Promise<Dashboard> =>
    startDashboard({ ...lasting, network: gateway.network, port });

  let dashboard = await start(options.httpPort ?? (await defaultPort(DEFAULT_HTTP_PORT, host, log)));
  run.atEnd(() => dashboard.stop());
  run.atEnd(leaveAddress(gateway.store.folder, dashboard.url));
  log.info(`Dashboard: ${dashboard.url}`, { type: 'listening', url: dashboard.url });
  // A token that the user chose stays out of the log.
  if (token !== givenToken) log.warn(`Its token, until the next start: ${token}`);
  if (allowedHosts && token === undefined)
    log.warn(
      `The dashboard has no token, so whoever reaches it at ${allowedHosts.join(' or ')} can switch outputs. ` +
        'Set HEARTHMESH_TOKEN, unless a proxy signs users in.',
    );
  return async () => {
    await dashboard.stop();
    dashboard = await start(Number(new URL(dashboard.url).port || 80));
  };
}
