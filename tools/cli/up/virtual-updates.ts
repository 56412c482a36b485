// Updates of virtual boards, which the gateway runs in the simulation's place.
import type { KeyRing } from '../../gateway/updates/key-ring.ts';
import type { UpdateService } from '../../gateway/updates/service.ts';
import type { HostLink } from '../../host-link/host-link.ts';
import type { Network } from '../../network/model.ts';
import type { Workshop } from '../../sim/workshop.ts';

const RETRY_MS = 1000;

/** The key file and the archive of real boards stay as they are. */
export const workshopRing = (workshop: Workshop): KeyRing => ({
  keys: () => workshop.keys,
  archive: () => workshop.archive,
  revoke: (id) => workshop.revoke(id),
});

export function withoutUpdateEvents(network: Network): Network {
  const events = network.simulation.events.filter(({ kind }) => kind !== 'update' && kind !== 'revoke');
  return { ...network, simulation: { ...network.simulation, events } };
}

/** The network file's `update` and `revoke` events, each once the coordinator is there. */
export function scheduleUpdateEvents(network: Network, link: HostLink, updates: UpdateService): void {
  function requestAfter(ms: number, request: () => unknown): void {
    link.clock.after(ms, () => (link.running ? request() : requestAfter(RETRY_MS, request)));
  }

  for (const event of network.simulation.events) {
    if (event.kind === 'revoke') requestAfter(event.atMs, () => updates.revoke(event.node));
    if (event.kind !== 'update') continue;
    const nodes = event.nodes.length < network.nodes.length ? event.nodes : undefined;
    requestAfter(event.atMs, () => updates.update({ nodes }));
  }
}
