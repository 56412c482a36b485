// Builds in a process of its own, so that the compiler neither stays in the gateway's memory nor holds up its links.
import { fork } from 'node:child_process';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { programsMark } from '../../gateway/updates/file-marks.ts';
import type { Network } from '../../network/model.ts';
import type { Images } from '../../update/plan.ts';
import { UserError } from '../../user-error.ts';
import type { BuildAnswer, BuildJob } from './image-builder.ts';

const BUILDER = fileURLToPath(new URL(`image-builder${extname(import.meta.url)}`, import.meta.url));

function askBuilder(job: BuildJob, signal: AbortSignal): Promise<BuildAnswer> {
  return new Promise((resolve, reject) => {
    // The gateway's stdout may be a JSON log.
    const child = fork(BUILDER, {
      signal,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    child.once('spawn', () => child.send(job));
    child.once('message', (answer: BuildAnswer) => {
      resolve(answer);
      child.disconnect();
    });
    child.on('error', ({ message }) => reject(new UserError(`The build could not run: ${message}.`)));
    child.once('exit', (code, cause) => {
      const ending = cause ? `was ended by ${cause}, perhaps for lack of memory` : `ended with code ${code}`;
      reject(new UserError(`The build ${ending}.`));
    });
  });
}

/** `network` is what the gateway has read from `job.networkPath`. */
export async function buildImages(network: Network, job: BuildJob, signal: AbortSignal): Promise<Images> {
  const programs = programsMark(network);
  const answer = await askBuilder(job, signal);
  if ('error' in answer) throw new UserError(answer.error);
  if (answer.programs === programs) return answer.images;
  throw new UserError(
    'The network file changed during the build: try again. If Hearthmesh has been upgraded, restart the gateway first.',
  );
}
