// Takes the built updater through a whole update on the real interpreter, and measures each step.
import { SETTINGS_FILE } from '../firmware/settings.ts';
import { ALONE, LONGEST_REASON } from '../firmware/update/boot-record.ts';
import { NODE_KEY_FILE, NODE_KEY_VERSION, PROGRAM_FILE, UPDATER_FILE } from '../firmware/update/files.ts';
import { BEGIN_TRIAL, KEEP } from '../firmware/update/messages.ts';
import { ON_MESSAGE, ON_START } from '../firmware/update/services.ts';
import { ERROR, ERROR_TIMER, TRIAL_TIMER, WORK_TIMER } from '../firmware/update/session.ts';
import { ImageArchive } from '../tools/build/image-archive.ts';
import { markOf, type NodeImage } from '../tools/build/node-image.ts';
import { KEY_BYTES } from '../tools/network/keys.ts';
import {
  decodeReply,
  DESCRIBE,
  encodeOffer,
  encodeOrder,
  encodePiece,
  QUERY,
  type Reply,
} from '../tools/update/messages.ts';
import { type Goal, makePackage } from '../tools/update/package.ts';
import { LENGTH_DIGITS, NOT_MAPPED, REFERENCE_LOOP, runOnInterpreter, withLength } from './interpreter.ts';

const NODE_KEY = new Uint8Array(KEY_BYTES).fill(200);
const FIRST_TURN = 1;
const PIECE_BYTES = 69;

type Event = [label: string, cause: number, message?: number[]];

export interface Step {
  label: string;
  /** Above what was in use before the step. Only when counting. */
  blocks: number;
  sessionBlocks: number;
  /** In reference loops. Only when not counting. */
  loops: number;
  hashes: number;
  replies: (Reply | undefined)[];
}

/** Blocks are counted after each built-in that makes something. The work timer is run for as long as it is set. */
const guestScript = (counts: boolean): string => `
var flash = require('Storage'), fs = require('fs'), crypto = require('crypto'), memory = process.memory;
var input = E.openFile('events', 'r'), output = E.openFile('results', 'w');
['${PROGRAM_FILE}', '${UPDATER_FILE}', '${SETTINGS_FILE}', '${NODE_KEY_FILE}', 'loop'].forEach(function (name) {
  flash.write(name, fs.readFileSync(name));
});
var loop = eval(flash.read('loop')), bytes = new Uint8Array(32);
if (E.getSizeOf(flash.read('loop')) > 1) throw new Error('${NOT_MAPPED}');
var key = JSON.parse(flash.read('${SETTINGS_FILE}')).key;
var session = [], peak = 0, hashes = 0, hasWork = false, nothing = function () {};
var watch = function (action, isHash) {
  return function () {
    var result = action.apply(undefined, arguments);
    hashes += !!isHash;
    peak = Math.max(peak, memory().usage);
    return result;
  };
};
if (${counts}) {
  crypto.SHA256 = watch(crypto.SHA256, true);
  flash.write = watch(flash.write);
  E.CRC32 = watch(E.CRC32);
  E.toString = watch(E.toString);
  E.toUint8Array = watch(E.toUint8Array);
  JSON.parse = watch(JSON.parse);
}
var setTimer = function (timer) { session[timer] = 1000; hasWork = hasWork || timer === ${WORK_TIMER}; };
var evaluate = function (name) { return eval(flash.read(name)); };
var step = function (label, cause, message) {
  var before = peak = memory().usage, replies = [], start, seconds, loopSeconds;
  hashes = 0;
  hasWork = false;
  start = getTime();
  memory();
  evaluate('${UPDATER_FILE}')([session, cause, message, replies, 1e6, 300, 0, setTimer, nothing, 0, nothing, key]);
  seconds = getTime() - start;
  start = getTime();
  loop(bytes);
  loopSeconds = getTime() - start;
  output.write(JSON.stringify([label, peak - before, E.getSizeOf(session), seconds / loopSeconds, hashes, replies]) + '\\n');
};
for (var length = input.read(${LENGTH_DIGITS}); length; length = input.read(${LENGTH_DIGITS})) {
  var event = JSON.parse(input.read(parseInt(length, 10)));
  if (event[1] === ${ON_START}) session = [];
  if (event[1] === ${ERROR_TIMER}) session[${ERROR}] = '${'e'.repeat(LONGEST_REASON)}';
  step(event[0], event[1], event[2] && new Uint8Array(event[2]));
  while (hasWork) step('Verify and unpack', ${WORK_TIMER});
}
output.close();
`;

/** The first trial throws, and the second is kept. */
function eventsOf(old: NodeImage, content: Goal['content'], hasBase: boolean): Event[] {
  const archive = new ImageArchive();
  archive.remember(old);
  const marks = {
    program: markOf(old, 'program'),
    updater: markOf(old, 'updater'),
    settings: markOf(old, 'settings'),
  };
  const offered = makePackage(
    { nodeKey: NODE_KEY, content, part: ALONE, patienceSeconds: 240 },
    { type: 'description', turn: FIRST_TURN, marks },
    hasBase ? archive : undefined,
  );
  const turn = offered.bytes.readInt32LE();
  const told = (label: string, message: Uint8Array): Event => [label, ON_MESSAGE, [...message]];
  const pieces = Array.from({ length: Math.ceil(offered.bytes.length / PIECE_BYTES) }, (_, index) =>
    encodePiece(
      index * PIECE_BYTES,
      offered.bytes.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES),
      false,
    ),
  );
  const restart: Event[] = [
    ['Trial', TRIAL_TIMER],
    ['Trial', ON_START],
  ];
  return [
    told('Question or order', DESCRIBE),
    told('Piece', encodeOffer(offered)),
    ...pieces.map((piece) => told('Piece', piece)),
    ...restart,
    ['Trial', TRIAL_TIMER],
    ['Trial', ERROR_TIMER],
    ...restart,
    told('Question or order', QUERY),
    told('Question or order', encodeOrder(NODE_KEY, turn, BEGIN_TRIAL)),
    ...restart,
    told('Question or order', encodeOrder(NODE_KEY, (turn + 1) | 0, KEEP)),
  ];
}

export function measureUpdate(
  old: NodeImage,
  content: Goal['content'],
  hasBase: boolean,
  counts: boolean,
): Step[] {
  const events = eventsOf(old, content, hasBase);
  const { lines, lastWords } = runOnInterpreter(guestScript(counts), {
    [PROGRAM_FILE]: old.program,
    [UPDATER_FILE]: old.updater,
    [SETTINGS_FILE]: old.settings,
    [NODE_KEY_FILE]: JSON.stringify([NODE_KEY_VERSION, [...NODE_KEY], FIRST_TURN]),
    loop: REFERENCE_LOOP,
    events: events.map(withLength).join(''),
  });
  const steps = lines.map((line): Step => {
    const [label, blocks, sessionBlocks, loops, hashes, replies] = JSON.parse(line);
    return { label, blocks, sessionBlocks, loops, hashes, replies: replies.map(decodeReply) };
  });
  if (steps.at(-1)?.replies[0]?.type !== 'description')
    throw new Error(`The update was not kept:\n${lastWords}`);
  return steps;
}
