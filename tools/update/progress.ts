// How far an update is, from its jobs.
import { waitsForPin } from '../network/pins.ts';
import { HOUR_MS } from './budget.ts';
import type { Job } from './job.ts';
import type { Line } from './line.ts';
import { type Home, isSlow } from './reach.ts';
import type { NodeProgress, Stage } from './status.ts';
import type { Transfer } from './transfer.ts';

/** To unpack a program or settings, restart, and be kept. */
const PROGRAM_RESTART_MS = 30_000;
const SETTINGS_RESTART_MS = 10_000;
/** Of an hour: the mean wait until spent airtime comes back. */
const MEAN_WAIT = 0.5;

const WORDS: Record<Stage, string> = {
  waiting: 'waits for its turn',
  sending: 'is receiving',
  installing: 'is checking and unpacking',
  ready: 'is ready, and waits for the others',
  trial: 'is on trial',
  updated: 'is updated',
  current: 'is up to date',
  failed: 'is not updated',
};

function textOf(job: Job, home: Home, isOverdue: boolean): string {
  if (job.stage === 'failed') return `${WORDS.failed}: ${job.failureText}`;
  if (job.asks > 0 && waitsForPin(job.node))
    return 'wakes only when its input changes: change that to reach it';
  if (isOverdue) return 'has not been reached';
  return job.stage === 'waiting' && !job.transfer && isSlow(home, job.node) ? 'is asleep' : WORDS[job.stage];
}

export function progressOf(job: Job, home: Home, isOverdue: boolean): NodeProgress {
  const { node, stage, transfer, failure } = job;
  return {
    node: node.id,
    stage,
    sentBytes: transfer?.received ?? 0,
    totalBytes: transfer?.offered.bytes.length ?? 0,
    isOverdue,
    ...(failure && { failure }),
    text: textOf(job, home, isOverdue),
  };
}

/** A node that has not said what it has is taken to need what the others do. Null until one has. */
export function leftMsOf(jobs: Job[], all: Job[], line: Line): number | null {
  const transfers = all.flatMap(({ transfer }) => transfer ?? []);
  if (jobs.length === 0) return 0;
  if (transfers.length === 0) return null;

  function total(
    whole: (transfer: Transfer) => number,
    extra: (transfer: Transfer) => number = () => 0,
  ): number {
    const usual = transfers.reduce((sum, each) => sum + whole(each) + extra(each), 0) / transfers.length;
    return jobs
      .filter(({ stage }) => stage !== 'ready')
      .reduce(
        (sum, { transfer }) =>
          sum + (transfer ? transfer.leftShare * whole(transfer) + extra(transfer) : usual),
        0,
      );
  }

  const { budget } = line;
  const workMs = total(
    ({ durationMs }) => durationMs,
    ({ offered }) => (offered.hasCode ? PROGRAM_RESTART_MS : SETTINGS_RESTART_MS),
  );
  const lackingMs = total(({ airtimeMs }) => airtimeMs) - budget.leftMs([]);
  const dutyCycleMs = lackingMs > 0 ? HOUR_MS * (MEAN_WAIT + lackingMs / budget.perHourMs([])) : 0;
  const wakesMs = jobs
    .filter((job) => job.stage === 'waiting' && job.node.sleeps)
    .map(
      ({ node, askedAtMs }) =>
        node.reportEveryMs - Math.min(line.clock.now() - askedAtMs, node.reportEveryMs / 2),
    );
  return Math.round(Math.max(workMs, dutyCycleMs, ...wakesMs));
}
