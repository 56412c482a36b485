// For `hearthmesh probe`: the least that shows a chip to be there and makes it raise its interrupt line.
import type { Wiring } from '../wiring.ts';

/** Source for the board, where `$hp.send(bytes)` is an SPI transaction and `$hp.wait(ms)` blocks. */
export interface RadioScript {
  title: string;
  /** Returns the numbers that `fault` judges. */
  identify: string;
  fault(answer: number[]): string | undefined;
  configure: string;
  /** Clears the interrupt, and starts something that raises it again. */
  trigger: string;
  isActiveLow: boolean;
  rest: string;
}

export const send = (...bytes: number[]): string => `$hp.send([${bytes.join()}])`;
export const steps = (...statements: string[]): string => statements.join(';');
export const pulseReset = ({ radioPins: { reset } }: Wiring): string =>
  `digitalWrite(${reset},0);$hp.wait(1);digitalWrite(${reset},1);$hp.wait(6)`;

/** An activity detection then lasts several milliseconds, by when the interpreter is idle. It sends nothing. */
export const SPREADING_FACTOR = 10;
