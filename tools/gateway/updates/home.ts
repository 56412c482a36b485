import type { Home } from '../../update/reach.ts';
import type { Gateway } from '../gateway.ts';

const UNLISTED = { available: false, batteryPercent: null, needsFlashing: null, health: null };

/** The gateway as an update sees it. A reload may take a node out of the file in the midst of its update. */
export function homeOf(gateway: Gateway): Home {
  return {
    get network() {
      return gateway.network;
    },
    node: (id) => (gateway.lists(id) ? gateway.node(id) : UNLISTED),
    isReleased: (id) => gateway.isReleased(id),
  };
}
