// Shows an update's course on stderr: a bar on a terminal, and plain lines otherwise.
import { SingleBar } from 'cli-progress';
import { changedNodes } from '../../gateway/updates/news.ts';
import { type NodeReport, type RunReport, timeLeftText } from '../../gateway/updates/report.ts';
import { isFinished } from '../../update/status.ts';

const LINE_EVERY_PERCENT = 10;

export const sentenceOf = ({ name, node, text }: NodeReport): string =>
  `${name} (${node}) ${text}.`.replace(/\p{Cc}/gu, ' ');

export interface ProgressDisplay {
  show(run: RunReport): void;
  stop(): void;
}

/** Failures are left to the summary. */
function plainLines(): ProgressDisplay {
  let before: RunReport | undefined;
  const stepOf = (run?: RunReport): number => Math.floor((run?.percent ?? 0) / LINE_EVERY_PERCENT);
  return {
    show(run) {
      for (const node of changedNodes(before, run))
        if (node.stage !== 'failed') console.error(sentenceOf(node));
      const isFirstEstimate = run.leftMs !== null && (before?.leftMs ?? null) === null;
      if (run.isRunning && !run.isHeldUp && (isFirstEstimate || stepOf(run) !== stepOf(before)))
        console.error(`${run.percent} %, ${timeLeftText(run.leftMs)}.`);
      before = run;
    },
    stop() {},
  };
}

function bar(): ProgressDisplay {
  const shown = new SingleBar({
    // A function, so that a node's name is not read as a placeholder.
    format: (options, { value }, { words }) => {
      const filled = Math.round((options.barsize! * value) / 100);
      return `[${'='.repeat(filled).padEnd(options.barsize!, '-')}] ${value} %, ${words}`;
    },
    barsize: 20,
    clearOnComplete: true,
    linewrap: true,
  });
  let before: RunReport | undefined;
  return {
    show(run) {
      const updated = changedNodes(before, run).filter(({ stage }) => stage === 'updated');
      before = run;
      if (updated.length > 0) shown.stop();
      for (const node of updated) console.error(sentenceOf(node));
      const open = run.nodes.filter(({ stage }) => !isFinished(stage));
      const busy = open.find(({ stage }) => stage !== 'waiting' && stage !== 'ready') ?? open[0];
      const words = `${timeLeftText(run.leftMs)}. ${busy ? sentenceOf(busy) : ''}`;
      if (shown.isActive) shown.update(run.percent, { words });
      else shown.start(100, run.percent, { words });
    },
    stop: () => shown.stop(),
  };
}

export const createDisplay = (): ProgressDisplay => (process.stderr.isTTY ? bar() : plainLines());
