// The loader and the updater by themselves, on files in memory, with the host's own packages.
import { createHash } from 'node:crypto';
import { chooseImage } from '../../../firmware/update/loader.ts';
import { ON_MESSAGE, ON_START } from '../../../firmware/update/services.ts';
import { IS_OVER } from '../../../firmware/update/session.ts';
import { runUpdater } from '../../../firmware/update/updater.ts';
import { ImageArchive } from '../../../tools/build/image-archive.ts';
import { nodeKeyFiles } from '../../../tools/build/node-files.ts';
import { checksum } from '../../../tools/checksum.ts';
import { nodeKey } from '../../../tools/network/keys.ts';
import { Scheduler } from '../../../tools/sim/scheduler.ts';
import {
  decodeReply,
  DESCRIBE,
  encodeOffer,
  encodeOrder,
  encodePiece,
  QUERY,
} from '../../../tools/update/messages.ts';
import { makePackage } from '../../../tools/update/package.ts';

export const KEYS = { key: new Uint8Array(16).fill(1), secret: new Uint8Array(32).fill(2) };
const PIECE_BYTES = 69;

export const imageWith = (program, note = '') => ({
  program,
  updater: 'the updater',
  settings: JSON.stringify({ key: [...KEYS.key], note }),
  outputsOffCode: '',
});

const flatten = (input) =>
  typeof input === 'string'
    ? [...Buffer.from(input, 'latin1')]
    : typeof input === 'number'
      ? [input]
      : [...input].flatMap(flatten);

export function createLoneUpdater(image, { id = 2, roomBytes = 1e6, flashedAtMs = 0 } = {}) {
  const files = new Map(
    Object.entries({
      'hm.code': image.program,
      'hm.update': image.updater,
      'hm.settings': image.settings,
      ...nodeKeyFiles(KEYS, id, { 'hm.boot': '' }, flashedAtMs),
    }),
  );
  const read = (name, offset = 0, length = Infinity) => files.get(name)?.slice(offset, offset + length);
  const board = {
    read,
    copy: (...place) => read(...place) ?? '',
    write(name, text, offset = 0, size = text.length) {
      const file = offset ? files.get(name) : '\xff'.repeat(size);
      if (file.substr(offset, text.length) !== '\xff'.repeat(text.length))
        throw new Error(`${name} is written twice`);
      files.set(name, file.slice(0, offset) + text + file.slice(offset + text.length));
    },
    erase: (name) => files.delete(name),
    roomBytes: () => roomBytes,
    compact() {},
    checksum,
    sha256: (input) =>
      new Uint8Array(
        createHash('sha256')
          .update(Buffer.from(flatten(input)))
          .digest(),
      ).buffer,
    bytesOf: (input) => new Uint8Array(flatten(input)),
    textOf: (bytes) => Buffer.from(bytes).toString('latin1'),
    hasSlept: () => false,
    startWatchdog() {},
  };
  const archive = new ImageArchive();
  archive.remember(image);
  let [scheduler, session, launch] = [];
  let replies = [];

  function step(cause, message) {
    const [said, lent] = [[], session];
    const { key } = JSON.parse(node.running().settings);
    const now = 1 + scheduler.nowMicros / 1000;
    runUpdater(board, [lent, cause, message, said, now, 300, 0, setTimer, () => {}, () => true, boot, key]);
    replies.push(...said.map((bytes) => decodeReply([...bytes])));
    if (lent === session && session[IS_OVER]) session = [];
  }

  function setTimer(timer, delayMs) {
    scheduler.cancel(session[timer]);
    if (delayMs !== undefined) session[timer] = scheduler.after(delayMs * 1000, () => step(timer));
  }

  function boot() {
    scheduler = new Scheduler();
    session = [];
    chooseImage(board, (launch = []));
    step(ON_START);
  }

  const node = {
    files,
    key: nodeKey(KEYS, id),
    boot,
    /** Gives what it says meanwhile. */
    run(ms) {
      for (let left = ms; left > 0; left -= 1000) scheduler.runUntil(scheduler.nowMicros + 1e6);
      return replies.splice(0);
    },
    tell(message) {
      replies = [];
      step(ON_MESSAGE, message);
      return replies.at(-1);
    },
    running: () => ({
      program: files.get(`hm.code${launch[0]}`),
      settings: files.get(`hm.settings${launch[1]}`),
    }),
    pack: (content, { key = node.key, hasBase = true, description = node.tell(DESCRIBE) } = {}) =>
      makePackage(
        { nodeKey: key, content, part: 0, patienceSeconds: 240 },
        description,
        hasBase ? archive : undefined,
      ),
    /** From where it says that it stands, up to `end`. */
    receive(offered, end = offered.bytes.length) {
      const answer = node.tell(encodeOffer(offered));
      for (let at = answer.received; at < end; at += PIECE_BYTES)
        node.tell(encodePiece(at, offered.bytes.subarray(at, at + PIECE_BYTES), false));
      return answer;
    },
    order: (kind, key = node.key) => node.tell(encodeOrder(key, node.tell(QUERY).turn, kind)),
  };
  boot();
  return node;
}
