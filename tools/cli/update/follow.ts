// Follows a request at the gateway until it has ended, or only silent nodes hold it up.
import { setTimeout as sleep } from 'node:timers/promises';
import { meanPercent, type RunReport } from '../../gateway/updates/report.ts';
import { isFinished } from '../../update/status.ts';
import { UserError } from '../../user-error.ts';
import { type Answer, type GatewayClient, NoAnswer, printable } from './gateway-client.ts';
import { createDisplay } from './progress-display.ts';

const POLL_MS = 300;
/** Long enough for a gateway to restart. */
const MOST_SILENCE_MS = 60_000;

async function nextAnswer(client: GatewayClient, ticket: string, signal: AbortSignal): Promise<Answer> {
  await sleep(POLL_MS, undefined, { signal });
  return client.report(ticket, MOST_SILENCE_MS).catch((error: unknown) => {
    if (!(error instanceof NoAnswer)) throw error;
    throw new UserError(
      `The gateway at ${client.address} no longer answers. An update that it had begun goes on when it runs again.`,
    );
  });
}

/** Throws the cause if it is refused. */
export async function awaitTaken(
  client: GatewayClient,
  ticket: string,
  signal: AbortSignal,
): Promise<Answer> {
  for (;;) {
    const answer = await nextAnswer(client, ticket, signal);
    const { request } = answer;
    if (!request) throw new UserError('The gateway restarted before it had begun. Give the command again.');
    if (request.status === 'refused') throw new UserError(printable(request.error));
    if (request.status === 'taken') return answer;
  }
}

/** The gateway's update may also have nodes that others asked for. */
function narrowed(run: RunReport, ids: number[] | undefined): RunReport {
  if (!ids || run.order.isMove) return run;
  const nodes = run.nodes.filter(({ node }) => ids.includes(node));
  const isRunning = nodes.some(({ stage }) => !isFinished(stage));
  return { ...run, nodes, isRunning, isHeldUp: isRunning && run.isHeldUp, percent: meanPercent(nodes) };
}

/** Gives the last answer, whose run has only the nodes with these ids. */
export async function followRun(
  client: GatewayClient,
  first: Answer,
  signal: AbortSignal,
  ids?: number[],
): Promise<Answer & { run: RunReport }> {
  const display = createDisplay();
  try {
    for (let answer = first; ; answer = await nextAnswer(client, '', signal)) {
      if (!answer.run && answer.isPreparing) continue;
      if (!answer.run)
        throw new UserError(
          printable(answer.refusal ?? 'The gateway has restarted, and runs no update now.'),
        );
      const run = narrowed(answer.run, ids);
      display.show(run);
      if (!run.isRunning || run.isHeldUp) return { ...answer, run };
    }
  } finally {
    display.stop();
  }
}
