import { startNode } from '../../../firmware/node.ts';
import { SETTINGS_FILE, type NodeSettings } from '../../../firmware/settings.ts';
import { createMockHal, type MockHal } from '../../../hal/mock/hal.ts';
import type { RouterFactory } from '../../../protocols/router.ts';
import { loadCustomDrivers } from '../../build/custom-drivers.ts';
import { firmwareFor, ownFilesOf } from '../../build/parts.ts';
import type { Network, NetworkNode } from '../../network/model.ts';
import type { Engine } from '../machine.ts';

/**
 * Runs the TypeScript itself, on the mock HAL. A node with code of the user's own runs built, as its promises, its
 * busy waits and Espruino's modules work only so. `router` takes the place of the network's protocol.
 */
export async function createMockEngine(network: Network, router?: RouterFactory): Promise<Engine> {
  // A router that is given as a function cannot be built.
  const builtNodes = router ? [] : network.nodes.filter((node) => ownFilesOf(network, node).length > 0);
  const built =
    builtNodes.length > 0
      ? await (await import('./bundle.ts')).createBundleEngine(network, builtNodes)
      : undefined;
  const isBuilt = ({ id }: NetworkNode): boolean => builtNodes.some((node) => node.id === id);
  const customDrivers = router && (await loadCustomDrivers(network));
  return {
    hasOwnRouter: router !== undefined,
    codeFiles: (node) => (isBuilt(node) ? built!.codeFiles(node) : {}),
    createMachine(node, board) {
      if (isBuilt(node)) return built!.createMachine(node, board);
      let hal: MockHal | undefined;
      return {
        boot() {
          const text = board.flash.read(SETTINGS_FILE);
          if (text === undefined) throw new Error(`Storage has no ${SETTINGS_FILE}.`);
          const settings = JSON.parse(text) as NodeSettings;
          hal = createMockHal(board, settings);
          const firmware = firmwareFor(network, node, customDrivers);
          startNode(hal, settings, { ...firmware, router: router ?? firmware.router });
        },
        receiveLine: (line) => hal?.receiveLine(line),
        halt() {
          hal = undefined;
        },
      };
    },
    close() {},
  };
}
