// Checks a whole package and unpacks it, a little at a time, beside the running program.
import type { UpdateBoard } from '../../hal/update-board.ts';
import { readInt16, readUint16 } from '../../protocols/bytes.ts';
import { GENERATION } from '../../protocols/twin-files.ts';
import { type NodeSettings, SETTINGS_FILE } from '../settings.ts';
import {
  ARMED,
  type BootRecord,
  CAUSE,
  CODE_SLOT,
  FALL_BACKS,
  type Image,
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
import type { Inbox } from './inbox.ts';
import { NOT_AUTHENTIC, NOT_STORED, wordBytes } from './messages.ts';
import {
  COPY_BIAS,
  COPY_MASK,
  DIGEST_BLOCK_BYTES,
  FILE_CHECKSUM,
  FILE_LENGTH,
  type FileEntry,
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
  LITERALS_SHIFT,
  LONGEST_STEP_BYTES,
  MOST_LITERALS,
  PACKAGE_VERSION,
  type Seal,
  TAG_BYTES,
} from './package.ts';

/** The radio waits while these are unpacked. */
const BYTES_AT_ONCE = 128;
const MOST_MADE_AT_ONCE = 256;
const HEADER_LENGTH_BYTES = 2;

export interface Workshop {
  board: UpdateBoard;
  record: BootRecord;
  seal: Seal;
  inbox: Inbox;
  /** Runs the next piece of work once the node has had its turn. */
  later(work: () => void): void;
  /** Writes both copies of the node's state again. */
  saveState(): void;
  /** Without a refusal, the new image is armed. */
  finish(refusal?: number): void;
}

/** Gives what installs the package in the inbox. */
export function createInstaller(shop: Workshop): () => void {
  const board = shop.board;
  const values = shop.record.values;
  const readTag = (): string => board.copy(INBOX_FILE, 0, TAG_BYTES);
  let running: Image;
  let header: Header;
  let bodyAt = 0;
  const presentSettings = (): string => board.copy(SETTINGS_FILE + suffixOf(running[SETTINGS_SLOT]));

  function verify(at: number, digest: Uint8Array | number[]): void {
    const size = shop.inbox.size;
    if (at < size) {
      const block = board.read(INBOX_FILE, at, Math.min(DIGEST_BLOCK_BYTES, size - at))!;
      digest = new Uint8Array(board.sha256([digest, block]));
      shop.later(() => verify(at + DIGEST_BLOCK_BYTES, digest));
    } else if (shop.seal.prove(FOR_TAG, digest, TAG_BYTES) === readTag()) begin();
    else shop.finish(NOT_AUTHENTIC);
  }

  function unpack(name: string, oldSlot: number, slot: number, entry: FileEntry, next: () => void): void {
    const length = entry[FILE_LENGTH];
    let written = 0;

    function unpackSome(): void {
      const text = shop.seal.bodyAt(bodyAt, BYTES_AT_ONCE);
      const bytes = board.bytesOf(text);
      const oldFile = board.read(name + suffixOf(oldSlot))!;
      const newFile = board.read(name + slot)!;
      const most = Math.min(MOST_MADE_AT_ONCE, length - written);
      let made = '';
      let at = 0;
      while (at <= BYTES_AT_ONCE - LONGEST_STEP_BYTES && made.length < most) {
        const counts = bytes[at++];
        const literals = (counts >> LITERALS_SHIFT) & MOST_LITERALS;
        let count = counts & COPY_MASK;
        made += text.substr(at, literals);
        at += literals;
        if (!count) continue;
        const from = written + made.length + readInt16(bytes, at);
        at += 2;
        count += COPY_BIAS + (count === COPY_MASK ? bytes[at++] : 0);
        if (counts & FROM_OLD_FILE) made += oldFile.substr(from, count);
        else if (from >= written) made += made.substr(from - written, count);
        else {
          const stored = Math.min(count, written - from);
          made += newFile.substr(from, stored) + made.substr(0, count - stored);
        }
      }
      board.write(name + slot, made, written, length);
      bodyAt += at;
      written += made.length;
      if (written < length) shop.later(unpackSome);
      else if (board.checksum(board.read(name + slot)!) === entry[FILE_CHECKSUM]) shop.later(next);
      else shop.finish(NOT_STORED);
    }

    unpackSome();
  }

  function begin(): void {
    const headerLength = readUint16(board.bytesOf(shop.seal.bodyAt(0, HEADER_LENGTH_BYTES)), 0);
    header = JSON.parse(shop.seal.bodyAt(HEADER_LENGTH_BYTES, headerLength));
    if (header[HEADER_VERSION] !== PACKAGE_VERSION) return shop.finish(NOT_STORED);
    bodyAt = HEADER_LENGTH_BYTES + headerLength;
    running = values[RUNNING];
    if (!values[GENERATION]) running[OUTPUTS_OFF_CODE] = board.copy(OUTPUTS_FILE);
    // The spare's files are about to be written over.
    values[SPARE] = values[CAUSE] = values[MUST_COMPACT] = 0;
    values[PHASE] = SETTLED;
    shop.record.save();
    if (header[HEADER_FILES].length > 1) unpackCode();
    else makeSettings(running[CODE_SLOT], running[SETTINGS_SLOT]);
  }

  function unpackCode(): void {
    const oldSlot = running[CODE_SLOT];
    const slot = nextSlot(oldSlot);
    const files = header[HEADER_FILES];
    for (const name of [PROGRAM_FILE, UPDATER_FILE, PADDING_FILE]) board.erase(name + slot);
    unpack(PROGRAM_FILE, oldSlot, slot, files.shift()!, () =>
      unpack(UPDATER_FILE, oldSlot, slot, files.shift()!, () => {
        board.write(PADDING_FILE + slot, ' ', 0, header[HEADER_PADDING]);
        // Whatever will ever be erased must lie behind the new code, so the present settings move too.
        const settingsSlot = running[SETTINGS_SLOT] && nextSlot(running[SETTINGS_SLOT]);
        if (settingsSlot) writeSettings(settingsSlot, presentSettings());
        shop.saveState();
        makeSettings(slot, settingsSlot);
      }),
    );
  }

  function writeSettings(slot: number, text: string): void {
    board.erase(SETTINGS_FILE + slot);
    board.write(SETTINGS_FILE + slot, text);
  }

  function makeSettings(codeSlot: number, presentSlot: number): void {
    const slot = nextSlot(presentSlot);
    const key = header[HEADER_KEY];
    const armWith = (outputsOffCode: string): void => arm([codeSlot, slot, outputsOffCode]);
    if (presentSlot !== running[SETTINGS_SLOT]) {
      running[SETTINGS_SLOT] = presentSlot;
      shop.record.save();
    }
    board.erase(SETTINGS_FILE + slot);
    if (key) {
      const text = presentSettings();
      writeSettings(slot, text.replace('' + (JSON.parse(text) as NodeSettings).key, '' + key));
      armWith(running[OUTPUTS_OFF_CODE]);
    } else
      unpack(SETTINGS_FILE, presentSlot, slot, header[HEADER_FILES][0], () =>
        armWith(header[HEADER_OUTPUTS_OFF]),
      );
  }

  function arm(image: Image): void {
    values[SPARE] = image;
    values[PHASE] = ARMED;
    values[TURN] = new Int32Array(board.bytesOf(readTag()).buffer)[0];
    values[TARGET] = header[HEADER_TARGET];
    values[PART] = header[HEADER_PART];
    values[PATIENCE_MS] = header[HEADER_PATIENCE] * 1000;
    values[FALL_BACKS] = 0;
    values[MUST_COMPACT] = image[CODE_SLOT] - running[CODE_SLOT];
    // Both copies, so that neither lies before the new code.
    shop.record.save();
    shop.record.save();
    shop.finish();
  }

  return () => verify(TAG_BYTES, wordBytes(shop.inbox.size));
}
