/** A value, or why there is none. */
export type Figure = { value: number; remark?: string } | { missing: string };

/** By their keys in a `boards` entry. Times are in ms, and `clockError` is a share. */
export interface Figures {
  variableBlocks: Figure;
  referenceLoop: Figure;
  timerDelay: Figure;
  interruptDelay: Figure;
  bootTime: Figure;
  clockError: Figure;
}

export interface Verdict {
  outcome: 'passed' | 'failed' | 'not checked';
  detail: string;
}

export interface Findings {
  figures: Figures;
  aes: Verdict;
  radio: Verdict;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
