// Puts the course of updates into sentences, for the log and the dashboard's list of activity.
import { type NodeReport, type RunReport, tallyOf, titleOf } from './report.ts';
import type { UpdateService } from './service.ts';

export interface UpdateNews {
  /** If it is about one node, the text is to follow its name. */
  about?: NodeReport;
  text: string;
  isBad: boolean;
}

/** The nodes of which there is something new to say. That all wait at first is no news. */
export function changedNodes(before: RunReport | undefined, { nodes }: RunReport): NodeReport[] {
  const texts = new Map(before?.nodes.map(({ node, text }) => [node, text]));
  return nodes.filter(({ node, text, stage, isOverdue }) =>
    texts.has(node) ? texts.get(node) !== text : stage !== 'waiting' || isOverdue,
  );
}

function newsBetween(earlier: RunReport | undefined, run: RunReport): UpdateNews[] {
  const before = earlier?.isRunning ? earlier : undefined;
  const title = titleOf(run.order);
  const news: UpdateNews[] = changedNodes(before, run).map((about) => ({
    about,
    text: about.text,
    isBad: about.stage === 'failed' || about.isOverdue,
  }));
  if (!before || title !== titleOf(before.order)) news.unshift({ text: `${title} started.`, isBad: false });
  if (!run.isRunning)
    news.push({ text: `${title} ended: ${run.problem ?? `${tallyOf(run.nodes)}.`}`, isBad: !!run.problem });
  return news;
}

/** Returns what ends it. */
export function followUpdates(updates: UpdateService, tell: (news: UpdateNews) => void): () => void {
  let before = updates.run;
  const onChange = (): void => {
    const { run } = updates;
    if (run && run !== before) newsBetween(before, run).forEach(tell);
    before = run;
  };
  const onRefusal = (message: string): void => tell({ text: `No update: ${message}`, isBad: true });
  const onResumed = (): void =>
    tell({ text: 'This is the update that was under way before the restart.', isBad: false });
  updates.on('change', onChange).on('refusal', onRefusal).on('resumed', onResumed);
  return () => void updates.off('change', onChange).off('refusal', onRefusal).off('resumed', onResumed);
}
