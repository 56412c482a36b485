// The build makes a user's code call these, so that an error can be given with its file and line.

/** More than half a minute of a board's time. */
export const MOST_LOOP_TURNS = 100000;

let lastError: unknown;
let lastSource = '';

/** The innermost place that an error passes is where it came from. Returns the error. */
export function noteSource(error: unknown, file: string, line: number): unknown {
  if (error !== lastError) lastSource = file + ':' + line;
  return (lastError = error);
}

export const endlessLoop = (): Error => new Error('this loop does not end');

/** Such as `light.ts:12`, or nothing for an error that passed through no code of the user's. */
export function takeSource(error: unknown): string {
  const source = error === lastError ? lastSource : '';
  lastError = undefined;
  return source;
}
