// One step of an update: a message from the host, or a timer. It lies in a file of its own, and keeps only the session.
import type { UpdateBoard } from '../../hal/update-board.ts';
import { UPDATE_REST } from '../../protocols/delivery/messages.ts';
import { SETTINGS_FILE } from '../settings.ts';
import {
  ALONE,
  CALLED_OFF,
  CAUSE,
  CODE_SLOT,
  FALL_BACKS,
  ON_TRIAL,
  openBootRecord,
  PART,
  PHASE,
  REASON,
  RUNNING,
  SETTINGS_SLOT,
  SETTLED,
  SPARE,
  TARGET,
  TURN,
} from './boot-record.ts';
import {
  FIRST_TURN,
  NODE_KEY_FILE,
  type NodeKeyFile,
  OWN_KEY,
  PROGRAM_FILE,
  suffixOf,
  UPDATER_FILE,
} from './files.ts';
import { createInbox } from './inbox.ts';
import { createInstaller } from './installer.ts';
import {
  BEGIN_TRIAL,
  delayMsOf,
  DESCRIBE,
  encodeDescription,
  encodeProgress,
  encodeReasonPiece,
  encodeState,
  KEEP,
  LAST_PIECE,
  LEAVING,
  NO_KEY,
  NO_ROOM,
  NOT_STORED,
  OFFER,
  PIECE,
  PROOF_BYTES,
  proofOf,
  REASON_PIECE_LENGTH,
  REFUSAL,
  type Reply,
} from './messages.ts';
import { openSeal } from './package.ts';
import {
  EXCHANGE_MS,
  MESSAGE,
  NETWORK_KEY,
  ON_MESSAGE,
  REPLIES,
  SAVE_STATE,
  type Services,
  SESSION,
  SET_TIMER,
  STEP_CAUSE,
} from './services.ts';
import {
  ERROR_TIMER,
  IS_LEAVING,
  IS_OVER,
  PACKAGE_ID,
  RECEIVED_BYTES,
  REMINDERS_LEFT,
  SILENCE_TIMER,
  TRIAL_TIMER,
  WORK_TIMER,
} from './session.ts';
import { createTrial } from './trial.ts';

/** In exchanges. After this silence it says how far it has got, which also keeps sleeping relays awake. */
const SILENCE = 48;
/** And only so often, as the host does all the repeating. */
const MOST_REMINDERS = 2;
/** Between two pieces of unpacking, the radio and the outputs have the processor for this long. */
const WORK_GAP_MS = 40;

export function runUpdater(board: UpdateBoard, services: Services): void {
  const session = services[SESSION];
  const record = openBootRecord(board);
  const values = record.values;
  const keyFile: NodeKeyFile = JSON.parse(board.read(NODE_KEY_FILE) || '[]');
  const turn = (): number => values[TURN] || keyFile[FIRST_TURN];
  const seal = openSeal(board, keyFile[OWN_KEY], turn);
  const inbox = createInbox(board, session);
  const say = (reply: Reply): void => void services[REPLIES].push(board.bytesOf(reply));
  const sayProgress = (): void => say(encodeProgress(session[PACKAGE_ID], session[RECEIVED_BYTES]));
  const checksumOf = (name: string, slot: number): number =>
    board.checksum(board.read(name + suffixOf(slot))!);

  function sayState(): void {
    const phase = session[IS_LEAVING] ? LEAVING : values[PHASE];
    say(encodeState(turn(), values[TARGET], phase, values[PART], values[CAUSE]));
  }

  const trial = createTrial(services, record, sayState);

  function describe(): void {
    const image = values[RUNNING];
    const program = checksumOf(PROGRAM_FILE, image[CODE_SLOT]);
    const updater = checksumOf(UPDATER_FILE, image[CODE_SLOT]);
    say(encodeDescription(turn(), program, updater, checksumOf(SETTINGS_FILE, image[SETTINGS_SLOT])));
  }

  function answerQuery(): void {
    if (values[PHASE] === SETTLED && !values[CAUSE] && !session[IS_LEAVING]) return describe();
    for (let at = 0; values[CAUSE] && at < values[REASON].length; at += REASON_PIECE_LENGTH)
      say(encodeReasonPiece(values[REASON], at));
    sayState();
  }

  function awaitHost(remindersLeft: number): void {
    const isDone = remindersLeft < 0 && !inbox.isWhole();
    session[REMINDERS_LEFT] = remindersLeft;
    session[IS_OVER] = isDone && values[PHASE] === SETTLED && !session[IS_LEAVING];
    services[SET_TIMER](SILENCE_TIMER, isDone ? undefined : SILENCE * services[EXCHANGE_MS]);
  }

  function remind(): void {
    const reminds = inbox.isWhole() || (session[PACKAGE_ID] && session[REMINDERS_LEFT] > 0);
    if (reminds) sayProgress();
    awaitHost(reminds ? session[REMINDERS_LEFT] - 1 : -1);
  }

  function finish(refusal?: number): void {
    inbox.clear();
    trial.watch();
    if (refusal) say([REFUSAL, refusal]);
    else if (session[IS_LEAVING]) sayState();
  }

  function saveState(): void {
    services[SAVE_STATE]();
    services[SAVE_STATE]();
  }

  const later = (): void => services[SET_TIMER](WORK_TIMER, WORK_GAP_MS);
  const installer = createInstaller({
    board,
    record,
    seal,
    session,
    networkKey: services[NETWORK_KEY],
    later,
    saveState,
    finish,
  });

  function work(): void {
    try {
      installer.step();
    } catch {
      finish(NOT_STORED);
    }
  }

  function receive(message: Uint8Array): void {
    const isOffer = message[0] === OFFER;
    if (isOffer && !inbox.open(message)) return say([REFUSAL, NO_ROOM]);
    if (!session[PACKAGE_ID]) return message[0] === LAST_PIECE ? answerQuery() : undefined;
    if (!isOffer) inbox.add(message);
    if (inbox.isWhole()) installer.start();
    if (inbox.isWhole() || message[0] !== PIECE) sayProgress();
  }

  function obey(order: Uint8Array): void {
    const isOnTrial = values[PHASE] === ON_TRIAL;
    if (order[0] === BEGIN_TRIAL) {
      if (isOnTrial || !values[SPARE]) return;
      values[FALL_BACKS] = 0;
      trial.begin(delayMsOf(order));
    } else if (isOnTrial && order[0] !== KEEP) {
      values[PART] = ALONE;
      trial.leaveIn(delayMsOf(order), CALLED_OFF);
    } else if (isOnTrial || order[0] !== KEEP) {
      values[PHASE] = SETTLED;
      values[SPARE] = values[CAUSE] = 0;
      trial.watch();
    }
    values[TURN] = (turn() + 1) | 0;
    record.save();
  }

  function onMessage(message: Uint8Array): void {
    const operation = message[0];
    awaitHost(operation === UPDATE_REST ? -1 : MOST_REMINDERS);
    if (operation === UPDATE_REST) trial.onAnswer();
    else if (!keyFile.length) say([REFUSAL, NO_KEY]);
    else if (inbox.isWhole()) {
      if (operation !== PIECE) sayProgress();
    } else if (session[IS_LEAVING]) sayState();
    else if (operation >= BEGIN_TRIAL) {
      if (seal.prove(operation, 0, PROOF_BYTES) === board.textOf(proofOf(message))) obey(message);
      answerQuery();
    } else if (operation === DESCRIBE) describe();
    else if (operation < OFFER || values[PHASE] === ON_TRIAL) answerQuery();
    else receive(message);
  }

  const cause = services[STEP_CAUSE];
  if (cause === ON_MESSAGE) onMessage(services[MESSAGE]!);
  else if (cause === WORK_TIMER) work();
  else if (cause === SILENCE_TIMER) remind();
  else if (cause === TRIAL_TIMER) trial.onTimer();
  else if (cause === ERROR_TIMER) trial.onError();
  else trial.watch();
}
