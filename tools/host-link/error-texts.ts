import type { NoteMessage } from './host-messages.ts';
import type { RecordPlace } from './host-link.ts';

const SEQUENCE_MASK = 0xffff;
/** A text of which a piece was lost never ends. */
const MOST_UNFINISHED = 64;

/** Puts the texts of nodes' errors together from their pieces, which can come in any order. */
export class ErrorTexts {
  private readonly unfinished = new Map<string, string[]>();

  /** Gives the text, if this piece completes it. */
  add(
    piece: Extract<NoteMessage, { type: 'errorPiece' }>,
    { epoch, sequence }: RecordPlace,
  ): string | undefined {
    const key = [piece.node, epoch, (sequence - piece.place) & SEQUENCE_MASK].join();
    const pieces = this.unfinished.get(key) ?? [];
    pieces[piece.place] = piece.text;
    this.unfinished.delete(key);
    if (Object.keys(pieces).length > piece.place + piece.following)
      return pieces.join('').replace(/[^ -~]/g, '?');
    this.unfinished.set(key, pieces);
    if (this.unfinished.size > MOST_UNFINISHED) this.unfinished.delete([...this.unfinished.keys()][0]);
    return undefined;
  }
}
