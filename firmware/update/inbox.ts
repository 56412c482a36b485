// The file that a package arrives in. It is its own record of progress, so a transfer resumes after any restart.
import type { UpdateBoard } from '../../hal/update-board.ts';
import { INBOX_FILE } from './files.ts';
import { neededRoomOf, offeredIdOf, offeredSizeOf, pieceBytesOf, pieceOffsetOf } from './messages.ts';

/** The file ends in this many bytes that are never written. Encrypted bytes do not look like them. */
const BLANK_BYTES = 8;

export interface Inbox {
  /** The package's first bytes, or empty before an offer. */
  id: string;
  size: number;
  received: number;
  /** False if there is no room. */
  open(offer: Uint8Array): boolean;
  /** One that would leave a gap is dropped. */
  add(piece: Uint8Array): void;
  clear(): void;
}

export function createInbox(board: UpdateBoard): Inbox {
  const inbox: Inbox = {
    id: '',
    size: 0,
    received: 0,
    open(offer) {
      const id = board.textOf(offeredIdOf(offer));
      const size = offeredSizeOf(offer);
      let file = board.read(INBOX_FILE) || '';
      if (file.length !== size + BLANK_BYTES || !file.startsWith(id)) {
        inbox.clear();
        if (board.roomBytes() < Math.max(size, neededRoomOf(offer))) return false;
        board.write(INBOX_FILE, id, 0, size + BLANK_BYTES);
        file = board.read(INBOX_FILE)!;
      }
      inbox.id = id;
      inbox.size = size;
      inbox.received = file.indexOf(file.substr(size));
      return true;
    },
    add(piece) {
      const known = inbox.received - pieceOffsetOf(piece);
      const text = board.textOf(pieceBytesOf(piece)).substr(known, inbox.size - inbox.received);
      if (known >= 0 && text) {
        board.write(INBOX_FILE, text, inbox.received);
        inbox.received += text.length;
      }
    },
    clear() {
      inbox.id = '';
      board.erase(INBOX_FILE);
    },
  };
  return inbox;
}
