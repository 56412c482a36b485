import { UserError } from '../user-error.ts';
import { printable } from '../host-link/console.ts';
import { installInstructions } from './esptool.ts';
import type { Repl } from './repl.ts';

const OLDEST_RELEASE = 229;
/** The first release that takes more than 64 bytes at once on an ESP32. */
const BURST_SAFE_RELEASE = 230;
/** Half of the smallest input buffer. */
const LONG_LINE_BYTES = 512;

/** What the network file says that the board is. */
export interface ExpectedBoard {
  title: string;
  /** The values of `process.env.BOARD` that fit. */
  espruinoBoards: readonly string[];
}

export interface BoardIdentity {
  board: string;
  /** Such as `2v29`, or `2v29.277` between releases. */
  version: string;
  hasAes: boolean;
}

/** 229 for `2v29.277`; NaN for anything else than a version. */
function releaseOf(version: string): number {
  const [, major, minor] = /^(\d+)v(\d+)/.exec(version) ?? [];
  return 100 * Number(major) + Number(minor);
}

/** Changes nothing on the board, whose firmware runs on. */
export async function identify(repl: Repl): Promise<BoardIdentity> {
  const [board, version, hasAes] = await repl.run<[string, string, boolean]>(
    'return[""+process.env.BOARD,""+process.env.VERSION,typeof AES!="undefined"]',
  );
  if (repl.console.isBluetooth || releaseOf(version) >= BURST_SAFE_RELEASE) repl.lineBytes = LONG_LINE_BYTES;
  return { board: printable(board), version: printable(version), hasAes };
}

/** `ESP32` for `ESP32_IDF4`. */
const chipOf = (board: string): string => board.split('_')[0];

/** Throws a UserError that gives the cure, unless the firmware can run on this board. */
export function checkIdentity({ board, version, hasAes }: BoardIdentity, expected: ExpectedBoard): void {
  const builds = expected.espruinoBoards;
  if (!builds.some((build) => chipOf(build) === chipOf(board))) {
    throw new UserError(
      `This board runs Espruino for ${board}, but the node is a ${expected.title}, which needs Espruino for ` +
        `${builds.join(' or ')}. Connect the right board, or correct the node's "board" in the network file.`,
    );
  }
  const refuse = (reason: string): never => {
    throw new UserError(`${reason}\n${installInstructions(expected)}`);
  };
  if (!(releaseOf(version) >= OLDEST_RELEASE))
    refuse(`This board runs Espruino ${version}, which is too old.`);
  if (!hasAes)
    refuse(
      `This board's Espruino for ${board} was built without AES, which every frame needs. It needs the build for ${builds[0]}.`,
    );
  if (!builds.includes(board))
    refuse(`This board runs Espruino for ${board}, and needs the build for ${builds[0]}.`);
}
