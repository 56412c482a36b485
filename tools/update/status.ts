// What an update tells its user.
import { CALLED_OFF, FOUND_NOBODY, RESTARTED, THREW } from '../../firmware/update/boot-record.ts';

export interface UpdateOrder {
  /** By id. Without it, all that differ from the network file. */
  nodes?: number[];
  /** Goes on in spite of a low battery, and moves the network without those that cannot follow. */
  force?: boolean;
  /** The nodes get the key file's network key and nothing else. */
  keyOnly?: boolean;
  // `Updates` sets these two, so that an order which is half done can be given again after a restart.
  /** The key, channel or protocol changes. */
  isMove?: boolean;
  /** The nodes that it shuts out. */
  revoked?: number[];
}

export type Stage =
  /** For its turn, or for it to wake or answer. */
  | 'waiting'
  | 'sending'
  | 'installing'
  /** It has what it needs, and waits for the others to have it too. */
  | 'ready'
  | 'trial'
  | 'updated'
  /** There was nothing to change. */
  | 'current'
  | 'failed';

export const FAILURES = {
  released: 'it runs release 0.1.0, which has no updater: flash it by cable once more',
  noUpdater: 'it has no updater: flash it by cable',
  noKey: 'it has no key of its own: flash it by cable once more',
  wrongKey:
    'its own key is not from this key file: copy the key file that it was flashed with, or flash it by cable',
  noRoom: 'its board has no room for two programs, so it takes only settings: flash it by cable',
  noMemory: 'its program leaves too little memory for the updater: flash it by cable',
  tooLarge: 'its program is too large to send: flash it by cable',
  storage: 'it could not store the update: its flash may be full or worn',
  stalled: 'it answers, but the update does not get through: its link may be too poor',
  lowBattery: 'its battery, or that of a relay on its way, is low: change it, or add --force',
  rolledBack: 'it went back to its old program',
  calledOff: 'the update was called off',
};
export type Failure = keyof typeof FAILURES;

const TRIAL_ENDS: Record<number, string> = {
  [THREW]: 'the new one threw',
  [RESTARTED]: 'the new one hung or lost power, twice',
  [FOUND_NOBODY]: 'the new one did not reach the gateway',
  [CALLED_OFF]: 'the update was called off',
};

export const describeRollBack = (cause: number, error: string): string =>
  `${FAILURES.rolledBack}, as ${TRIAL_ENDS[cause] ?? 'the new one failed'}${error && `: ${error}`}`;

export interface NodeProgress {
  node: number;
  stage: Stage;
  sentBytes: number;
  /** 0 until the node has said what it has. */
  totalBytes: number;
  /** It should have answered by now. The update goes on when it does. */
  isOverdue: boolean;
  failure?: Failure;
  /** The stage or the failure, as words to follow the node's name. */
  text: string;
}

export interface UpdateStatus {
  order: UpdateOrder;
  isRunning: boolean;
  /** Only overdue nodes keep it from going on. */
  isHeldUp: boolean;
  /** Null while it cannot be told. */
  leftMs: number | null;
  nodes: NodeProgress[];
  /** Why a change of key, channel or protocol was given up. */
  problem?: string;
}

export const isFinished = (stage: Stage): boolean => ['updated', 'current', 'failed'].includes(stage);
