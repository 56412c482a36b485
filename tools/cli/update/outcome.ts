// What a command says when it stops following an update.
import { type RunReport, tallyOf, titleOf, type UpdateReport } from '../../gateway/updates/report.ts';
import { EXIT_INTERRUPTED, withInterrupt } from '../interrupt.ts';
import { printable } from './gateway-client.ts';
import { sentenceOf } from './progress-display.ts';

const cancelCommand = (networkPath: string): string => `"hearthmesh update ${networkPath} --cancel"`;

function heldUpAdvice({ order, nodes }: RunReport, networkPath: string): string[] {
  const cancel = cancelCommand(networkPath);
  const goesOn = 'The gateway goes on trying, also after a restart.';
  if (!order.isMove) return [`${goesOn} ${cancel} ends that, and leaves those nodes as they are.`];
  if (order.force || nodes.some(({ stage }) => stage === 'updated'))
    return [
      `${goesOn} A node that had received the change follows by itself, which takes a sleeper some minutes.`,
      `One that has missed it needs the cable. ${cancel} ends the trying.`,
    ];
  return [
    `${goesOn} The change is not final until all have it.`,
    'With --force the others go ahead, and those that are left behind need the cable.',
    `${cancel} leaves all nodes as they were.`,
  ];
}

export function tellPendingKey({ revoking, run }: UpdateReport): void {
  const next = run?.isRunning
    ? ''
    : ' The key file has the new key, and the next revoke or update hands it out.';
  if (revoking.length > 0) console.log(`Node ${revoking.join(' and ')} is not shut out yet.${next}`);
}

/** Sets exit code 1 unless every node has what it should. */
export function tellOutcome(report: UpdateReport & { run: RunReport }, networkPath: string): void {
  const { run } = report;
  const isCalledOff = ({ failure }: { failure?: string }): boolean => failure === 'calledOff';
  const behind = run.nodes.filter(({ stage, isOverdue }) => stage === 'failed' || isOverdue);
  const lines = behind.filter((node) => !run.problem || !isCalledOff(node)).map(sentenceOf);
  if (run.isHeldUp) lines.push(...heldUpAdvice(run, networkPath));
  else lines.push(printable(run.problem ?? `${titleOf(run.order)} ended: ${tallyOf(run.nodes)}.`));
  console.log(lines.join('\n'));
  tellPendingKey(report);
  if (behind.length > 0 || run.problem) process.exitCode = 1;
}

/** Ctrl-C ends only the watching. */
export function whileWatching(
  networkPath: string,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  return withInterrupt(async (signal) => {
    try {
      await work(signal);
    } catch (error) {
      if (!signal.aborted) throw error;
      console.error(
        `The gateway goes on with what it was asked. Give this command again to follow it, or ${cancelCommand(networkPath)} to call it off.`,
      );
      process.exitCode = EXIT_INTERRUPTED;
    }
  });
}
