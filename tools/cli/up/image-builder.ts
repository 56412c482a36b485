// The process that builds a gateway's images. It takes one message, answers it and ends.
import { buildCodeFiles } from '../../build/code-files.ts';
import { imageOf } from '../../build/node-image.ts';
import { settingsFiles } from '../../build/settings-files.ts';
import { programsMark } from '../../gateway/updates/file-marks.ts';
import { loadNetwork } from '../../network/load.ts';
import { explainFileError } from '../../network/text/text-file.ts';
import { withSupplyProbes } from '../../sim/board/analog.ts';
import type { Images } from '../../update/plan.ts';
import { UserError } from '../../user-error.ts';

export interface BuildJob {
  networkPath: string;
  key: Uint8Array;
  isVirtual: boolean;
}

export type BuildAnswer = { images: Images; programs: string } | { error: string };

async function build({ networkPath, key, isVirtual }: BuildJob): Promise<BuildAnswer> {
  const described = loadNetwork(networkPath);
  const network = isVirtual ? withSupplyProbes(described) : described;
  // A coordinator on a hat runs inside the gateway.
  const nodes = network.nodes.filter(({ profile }) => isVirtual || profile.platform !== 'linux');
  const codeFiles = await buildCodeFiles(network, nodes);
  const images: Images = new Map();
  for (const node of nodes)
    images.set(node.id, imageOf({ ...codeFiles(node), ...settingsFiles(network, node, key, Date.now()) }));
  return { images, programs: programsMark(described) };
}

function answerFor(error: unknown): BuildAnswer {
  const message = error instanceof UserError ? error.message : explainFileError(error);
  if (message === undefined) console.error(error);
  return { error: message ?? `The build failed: ${String(error)}` };
}

process.once('message', (job: BuildJob) => {
  void build(job)
    .catch(answerFor)
    .then((answer) => process.send!(answer));
});
process.once('disconnect', () => process.exit());
