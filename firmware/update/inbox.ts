// The file that a package arrives in. It is its own record of progress, so a transfer resumes after any restart.
import type { UpdateBoard } from '../../hal/update-board.ts';
import { INBOX_FILE } from './files.ts';
import { neededRoomOf, offeredIdOf, offeredSizeOf, pieceBytesOf, pieceOffsetOf } from './messages.ts';
import { PACKAGE_BYTES, PACKAGE_ID, RECEIVED_BYTES, type Session } from './session.ts';

/** The file ends in this many bytes that are never written. Encrypted bytes do not look like them. */
const BLANK_BYTES = 8;

export interface Inbox {
  /** False if there is no room. */
  open(offer: Uint8Array): boolean;
  /** One that would leave a gap is dropped. */
  add(piece: Uint8Array): void;
  isWhole(): boolean;
  clear(): void;
}

export function createInbox(board: UpdateBoard, session: Session): Inbox {
  const inbox: Inbox = {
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
      session[PACKAGE_ID] = id;
      session[PACKAGE_BYTES] = size;
      session[RECEIVED_BYTES] = file.indexOf(file.substr(size));
      return true;
    },
    add(piece) {
      const received = session[RECEIVED_BYTES];
      const known = received - pieceOffsetOf(piece);
      const text = board.textOf(pieceBytesOf(piece)).substr(known, session[PACKAGE_BYTES] - received);
      if (known >= 0 && text) {
        board.write(INBOX_FILE, text, received);
        session[RECEIVED_BYTES] += text.length;
      }
    },
    isWhole: () => !!session[PACKAGE_ID] && session[RECEIVED_BYTES] >= session[PACKAGE_BYTES],
    clear() {
      session[PACKAGE_ID] = '';
      board.erase(INBOX_FILE);
    },
  };
  return inbox;
}
