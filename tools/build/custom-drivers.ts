import type { Network } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import { ownFilesOf, ownSourcesOf } from './own/sources.ts';

/** The default exports of users' own files, compiled to run in this process. */
export async function loadCustomDrivers(network: Network): Promise<Map<string, unknown>> {
  const drivers = new Map<string, unknown>();
  for (const node of network.nodes) {
    const [name] = ownSourcesOf(network, node).modules.keys();
    if (name !== undefined)
      throw new UserError(
        `Node ${node.id} requires the Espruino module ${name}, which runs only in a built program: not on a Raspberry Pi, nor beside a router that is given as a function.`,
      );
  }
  for (const file of new Set(network.nodes.flatMap((node) => ownFilesOf(network, node)))) {
    // The compiler takes most of a second to load.
    const { link } = await import('./link.ts');
    const { code } = await link(
      `import driver from ${JSON.stringify(file)};\ndeclare function take(driver: unknown): void;\ntake(driver);\n`,
    );
    try {
      new Function('take', code)((driver: unknown) => drivers.set(file, driver));
    } catch (error) {
      throw new UserError(`${file}: loading it threw ${String(error)}. Do the work inside its functions.`);
    }
    if (typeof drivers.get(file) !== 'function')
      throw new UserError(`${file}: its default export must be a function. See docs/reference/own-code.md.`);
  }
  return drivers;
}
