import type { BoardProfile } from '../../../hal/boards/board.ts';
import type { PinKind } from '../../../hal/boards/platform.ts';
import { freePins, namePins, pinFault } from '../pins.ts';
import { type KeyPath, quote, type Report } from '../text/problems.ts';

export interface Claim {
  /** Undefined asks for the first free pin. */
  pin: number | undefined;
  kind: PinKind;
  holder: string;
  /** Claims with the same one may share a pin, as chips on a bus do. */
  sharedAs?: string;
  /** It is a line of the I2C bus that the board's display is on. */
  joinsDisplay?: boolean;
  /** Where the pin stands in the file. */
  path: KeyPath;
}

/** Returns a function that chooses or checks one node's pins. `named` are kept from being handed out. */
export function pinClaims(
  board: BoardProfile,
  named: (number | undefined)[],
  report: Report,
): (claim: Claim) => number {
  const claims: Claim[] = [];

  function choose({ kind, path }: Claim): number {
    const { many, list } = namePins(board, kind);
    const spare = freePins(board, kind).find(
      (free) => !named.includes(free) && !claims.some(({ pin }) => pin === free),
    );
    const lack = list ? `the ${many} ${list} are all in use` : `the ${board.title} has no free ${many}`;
    if (spare === undefined) report(path.slice(0, -1), `${lack}. Move this one to another node.`);
    return spare ?? NaN;
  }

  function check({ kind, sharedAs, joinsDisplay, path }: Claim, pin: number): number {
    const { many, list } = namePins(board, kind);
    const rival = claims.find((other) => other.pin === pin && (!sharedAs || other.sharedAs !== sharedAs));
    const fault =
      (joinsDisplay ? undefined : pinFault(board, pin, kind)) ??
      (rival && `is already used by ${quote(rival.holder)} of this node`);
    const { sda, scl } = board.displayBus ?? {};
    const sharing =
      pin === sda || pin === scl ? ` Only I2C can share it, with "sda: D${sda}, scl: D${scl}".` : '';
    if (fault)
      report(
        path,
        `D${pin} ${fault}. ${list ? `Use a free one of ${list}.` : `It has no free ${many}.`}${sharing}`,
      );
    return pin;
  }

  return (claim) => {
    const pin = claim.pin === undefined ? choose(claim) : check(claim, claim.pin);
    claims.push({ ...claim, pin });
    return pin;
  };
}
