// Puts the gateway's updates into the page's terms.
import type { Firmware } from '../gateway/updates/firmware.ts';
import {
  type RunReport,
  tallyOf,
  timeLeftText,
  titleOf,
  type UpdateReport,
} from '../gateway/updates/report.ts';
import type { FirmwareState, Rollout } from './wire.ts';

const AT_WORK = ['sending', 'installing', 'trial'];

export function firmwareState({ obstacle, progress }: Firmware): FirmwareState {
  if (!progress || progress.failure === 'calledOff') return { obstacle };
  const { stage, percent, text } = progress;
  return { obstacle, progress: { stage, percent, text } };
}

function textOf({ isRunning, isHeldUp, leftMs, percent, problem, nodes }: RunReport): string {
  if (isHeldUp) return 'It waits for nodes that have not been reached. The gateway goes on trying.';
  if (isRunning) return `${percent} %, ${timeLeftText(leftMs)}`;
  const isCalledOff = nodes.some(({ failure }) => failure === 'calledOff');
  return problem ?? `${isCalledOff ? 'Called off' : 'Ended'}: ${tallyOf(nodes)}.`;
}

function runState(run: RunReport): Rollout['run'] {
  const { order, isRunning, isHeldUp, percent } = run;
  const nodes = run.nodes.flatMap(({ name, text, stage, failure, isOverdue }) => {
    const isBad = isOverdue || (stage === 'failed' && failure !== 'calledOff');
    return isBad || AT_WORK.includes(stage) ? { name, text, isBad } : [];
  });
  const mayBeForced = isHeldUp && !!order.isMove && !order.keyOnly && !order.force;
  return { title: titleOf(order), isRunning, percent, text: textOf(run), mayBeForced, nodes };
}

export function rolloutOf({ isPreparing, refusal, isMoveDue, run }: UpdateReport): Rollout {
  return { isPreparing, refusal, isMoveDue, run: run && runState(run) };
}
