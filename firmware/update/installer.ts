// Checks a whole package and unpacks it, a little at a time, beside the running program.
import type { UpdateBoard } from '../../hal/update-board.ts';
import { readUint16 } from '../../protocols/bytes.ts';
import { GENERATION } from '../../protocols/twin-files.ts';
import { SETTINGS_FILE } from '../settings.ts';
import {
  ARMED,
  type BootRecord,
  CAUSE,
  CODE_SLOT,
  FALL_BACKS,
  MUST_COMPACT,
  OUTPUTS_OFF_CODE,
  PART,
  PATIENCE_MS,
  PHASE,
  RUNNING,
  SETTINGS_SLOT,
  SETTLED,
  SPARE,
  TARGET,
  TURN,
} from './boot-record.ts';
import {
  INBOX_FILE,
  nextSlot,
  OUTPUTS_FILE,
  PADDING_FILE,
  PROGRAM_FILE,
  suffixOf,
  UPDATER_FILE,
} from './files.ts';
import { NOT_AUTHENTIC, NOT_STORED, wordBytes } from './messages.ts';
import {
  COPY_BIAS,
  COPY_MASK,
  DIGEST_BLOCK_BYTES,
  FILE_CHECKSUM,
  FILE_LENGTH,
  FOR_TAG,
  FROM_OLD_FILE,
  type Header,
  HEADER_FILES,
  HEADER_KEY,
  HEADER_OUTPUTS_OFF,
  HEADER_PADDING,
  HEADER_PART,
  HEADER_PATIENCE,
  HEADER_TARGET,
  HEADER_VERSION,
  IS_NEAR,
  LITERALS_SHIFT,
  LONGEST_STEP_BYTES,
  NEAR_COPY_SHIFT,
  NEAR_COUNT_MASK,
  NEAR_DISTANCE_MASK,
  NEAR_LITERALS_SHIFT,
  PACKAGE_VERSION,
  SAME_PLACE,
  type Seal,
  TAG_BYTES,
} from './package.ts';
import {
  DIGEST,
  FILE,
  FILE_ENTRY,
  PACKAGE_BYTES,
  READ_BYTES,
  type Session,
  WRITTEN_BYTES,
} from './session.ts';

/** The radio waits while these are unpacked. */
const BYTES_AT_ONCE = 128;
const MOST_MADE_AT_ONCE = 2048;
/** And one copy more. That much must fit in memory. */
const MOST_WRITTEN_AT_ONCE = 128;
const HEADER_LENGTH_BYTES = 2;

// The files of a whole image, in the order of a package.
const PROGRAM = 0;
const UPDATER = 1;
const SETTINGS = 2;

export interface Workshop {
  board: UpdateBoard;
  record: BootRecord;
  seal: Seal;
  session: Session;
  /** The one in the present settings. */
  networkKey: number[];
  /** Asks for the next step, once the node has had its turn. */
  later(): void;
  /** Writes both copies of the node's state again. */
  saveState(): void;
  /** Without a refusal, the new image is armed. */
  finish(refusal?: number): void;
}

/** Installs the package in the inbox. */
export interface Installer {
  start(): void;
  step(): void;
}

export function createInstaller(shop: Workshop): Installer {
  const board = shop.board;
  const session = shop.session;
  const values = shop.record.values;
  const running = values[RUNNING];
  const readTag = (): string => board.copy(INBOX_FILE, 0, TAG_BYTES);
  const nextSettingsFile = (): string => SETTINGS_FILE + nextSlot(running[SETTINGS_SLOT]);
  const headerLength = (): number => readUint16(board.bytesOf(shop.seal.bodyAt(0, HEADER_LENGTH_BYTES)), 0);
  const readHeader = (): Header => JSON.parse(shop.seal.bodyAt(HEADER_LENGTH_BYTES, headerLength()));
  const hasCode = (header: Header): boolean => header[HEADER_FILES].length > 1;

  function verifySome(): void {
    const at = session[READ_BYTES];
    const length = Math.min(DIGEST_BLOCK_BYTES, session[PACKAGE_BYTES] - at);
    if (length > 0) {
      session[DIGEST] = new Uint8Array(board.sha256([session[DIGEST]!, board.read(INBOX_FILE, at, length)!]));
      session[READ_BYTES] += length;
      shop.later();
    } else if (shop.seal.prove(FOR_TAG, session[DIGEST]!, TAG_BYTES) === readTag()) begin(readHeader());
    else shop.finish(NOT_AUTHENTIC);
  }

  function begin(header: Header): void {
    if (header[HEADER_VERSION] !== PACKAGE_VERSION) return shop.finish(NOT_STORED);
    session[DIGEST] = undefined;
    session[READ_BYTES] = HEADER_LENGTH_BYTES + headerLength();
    if (!values[GENERATION]) running[OUTPUTS_OFF_CODE] = board.copy(OUTPUTS_FILE);
    // The spare's files are about to be written over.
    values[SPARE] = values[CAUSE] = values[MUST_COMPACT] = 0;
    values[PHASE] = SETTLED;
    shop.record.save();
    if (!hasCode(header)) return beginSettings(header);
    for (const name of [PROGRAM_FILE, UPDATER_FILE, PADDING_FILE])
      board.erase(name + nextSlot(running[CODE_SLOT]));
    beginFile(header, PROGRAM);
  }

  function beginFile(header: Header, file: number): void {
    session[FILE] = file;
    session[FILE_ENTRY] = header[HEADER_FILES][hasCode(header) ? file : 0];
    session[WRITTEN_BYTES] = 0;
    shop.later();
  }

  function unpackSome(): void {
    const name = [PROGRAM_FILE, UPDATER_FILE, SETTINGS_FILE][session[FILE]];
    const oldSlot = running[session[FILE] === SETTINGS ? SETTINGS_SLOT : CODE_SLOT];
    const newName = name + nextSlot(oldSlot);
    const length = session[FILE_ENTRY][FILE_LENGTH];
    const text = shop.seal.bodyAt(session[READ_BYTES], BYTES_AT_ONCE);
    const bytes = board.bytesOf(text);
    let written = session[WRITTEN_BYTES];
    const end = Math.min(length, written + MOST_MADE_AT_ONCE);
    let at = 0;
    while (at <= BYTES_AT_ONCE - LONGEST_STEP_BYTES && written < end) {
      // Afresh, as the first write makes a file, which can move others.
      const oldFile = board.read(name + suffixOf(oldSlot))!;
      const newFile = board.read(newName)!;
      const most = Math.min(MOST_WRITTEN_AT_ONCE, end - written);
      let made = '';
      while (at <= BYTES_AT_ONCE - LONGEST_STEP_BYTES && made.length < most) {
        const counts = bytes[at++];
        const isNear = counts & IS_NEAR;
        const literals = isNear
          ? (counts >> NEAR_LITERALS_SHIFT) & NEAR_COUNT_MASK
          : counts >> LITERALS_SHIFT;
        let count = isNear ? (counts >> NEAR_COPY_SHIFT) & NEAR_COUNT_MASK : counts & COPY_MASK;
        made += text.substr(at, literals);
        at += literals;
        if (!isNear && !count) continue;
        const back = ((isNear ? counts & NEAR_DISTANCE_MASK : bytes[at++]) << 8) | bytes[at++];
        const from = written + made.length - back;
        count += COPY_BIAS + (count === COPY_MASK ? bytes[at++] : 0);
        if (back >= FROM_OLD_FILE) made += oldFile.substr(from + SAME_PLACE, count);
        else if (from >= written) made += made.substr(from - written, count);
        else {
          const stored = Math.min(count, written - from);
          made += newFile.substr(from, stored) + made.substr(0, count - stored);
        }
      }
      board.write(newName, made, written, length);
      written += made.length;
    }
    session[READ_BYTES] += at;
    session[WRITTEN_BYTES] = written;
    if (written < length || board.checksum(board.read(newName)!) === session[FILE_ENTRY][FILE_CHECKSUM])
      shop.later();
    else shop.finish(NOT_STORED);
  }

  function endFile(header: Header): void {
    if (session[FILE] === PROGRAM) return beginFile(header, UPDATER);
    if (session[FILE] === SETTINGS) return arm(header, header[HEADER_OUTPUTS_OFF]);
    board.write(PADDING_FILE + nextSlot(running[CODE_SLOT]), ' ', 0, header[HEADER_PADDING]);
    // Whatever will ever be erased must lie behind the new code, so the present settings move too.
    if (running[SETTINGS_SLOT]) {
      copySettings('' + shop.networkKey);
      running[SETTINGS_SLOT] = nextSlot(running[SETTINGS_SLOT]);
      shop.record.save();
    }
    shop.saveState();
    beginSettings(header);
  }

  /** To their next slot. A part at a time, as they can be too long for the memory that is free. */
  function copySettings(key: string): void {
    const name = SETTINGS_FILE + suffixOf(running[SETTINGS_SLOT]);
    const length = board.read(name)!.length;
    const keyAt = board.read(name)!.indexOf('' + shop.networkKey);
    const growth = key.length - ('' + shop.networkKey).length;
    board.erase(nextSettingsFile());
    for (let at = 0; at < length;) {
      const text =
        at === keyAt
          ? key
          : board.copy(name, at, Math.min(BYTES_AT_ONCE, (at < keyAt ? keyAt : length) - at));
      board.write(nextSettingsFile(), text, at > keyAt ? at + growth : at, length + growth);
      at += at === keyAt ? text.length - growth : text.length;
    }
  }

  function beginSettings(header: Header): void {
    if (header[HEADER_KEY]) {
      copySettings(header[HEADER_KEY]);
      arm(header, running[OUTPUTS_OFF_CODE]);
    } else {
      board.erase(nextSettingsFile());
      beginFile(header, SETTINGS);
    }
  }

  function arm(header: Header, outputsOffCode: string): void {
    const codeSlot = hasCode(header) ? nextSlot(running[CODE_SLOT]) : running[CODE_SLOT];
    values[SPARE] = [codeSlot, nextSlot(running[SETTINGS_SLOT]), outputsOffCode];
    values[PHASE] = ARMED;
    values[TURN] = new Int32Array(board.bytesOf(readTag()).buffer)[0];
    values[TARGET] = header[HEADER_TARGET];
    values[PART] = header[HEADER_PART];
    values[PATIENCE_MS] = header[HEADER_PATIENCE] * 1000;
    values[FALL_BACKS] = 0;
    values[MUST_COMPACT] = codeSlot - running[CODE_SLOT];
    // Both copies, so that neither lies before the new code.
    shop.record.save();
    shop.record.save();
    shop.finish();
  }

  return {
    start() {
      session[DIGEST] = wordBytes(session[PACKAGE_BYTES]);
      session[READ_BYTES] = TAG_BYTES;
      shop.later();
    },
    step() {
      if (session[DIGEST]) verifySome();
      else if (session[WRITTEN_BYTES] < session[FILE_ENTRY][FILE_LENGTH]) unpackSome();
      else endFile(readHeader());
    },
  };
}
