// The levels that command a cover. 0 and 1 are off and on, so that a binding can close and open it.
export const CLOSE = 0;
export const OPEN = 1;
export const STOP = 255;
export const FULLY_OPEN = 100;

export const coverLevel = (percent: number): number =>
  percent === FULLY_OPEN ? OPEN : percent && percent + 1;
export const coverPercent = (level: number): number => (level === OPEN ? FULLY_OPEN : level && level - 1);
