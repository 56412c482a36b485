import type { Network } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import { ownFilesOf } from './parts.ts';

/** The default exports of users' own files, compiled to run in this process. */
export async function loadCustomDrivers(network: Network): Promise<Map<string, unknown>> {
  const drivers = new Map<string, unknown>();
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
      throw new UserError(`${file}: its default export must be a function. See docs/own-code.md.`);
  }
  return drivers;
}
