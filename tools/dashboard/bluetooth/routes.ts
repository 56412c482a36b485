import { z } from 'zod';
import type { SelfTest } from '../../flash/self-test.ts';
import type { Image } from '../../flash/upload.ts';
import { printable } from '../../host-link/console.ts';
import type { Network, NetworkNode } from '../../network/model.ts';
import type { Route } from '../../web/app.ts';
import { loadPage } from '../../web/pages.ts';
import { FILES_PATH, type Job, JOB_PATH, RESULT_PATH } from './messages.ts';
import { withPowerOnLock } from './power-on-lock.ts';

const selfTestSchema = z.object({
  passed: z.boolean(),
  complaints: z.array(z.string().transform(printable)),
});

export const loadBluetoothPage = (): Promise<string> => loadPage(new URL('browser/', import.meta.url));

/** What the page needs to flash one node. */
export function bluetoothRoutes(
  network: Network,
  { id, name, role }: NetworkNode,
  image: Image,
  onFlashed: (selfTest: SelfTest) => void,
): Record<string, Route> {
  const { board, code, memory, guardedKeyPath, settingsFiles } = withPowerOnLock(image);
  const job: Job = { network: network.name, node: { id, name, role }, board, code, memory, guardedKeyPath };
  return {
    [`GET ${JOB_PATH}`]: () => job,
    [`POST ${FILES_PATH}`]: settingsFiles,
    [`POST ${RESULT_PATH}`]: (body) => onFlashed(selfTestSchema.parse(body)),
  };
}
