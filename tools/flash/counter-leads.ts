// Some boards count far ahead of the clock. If a power cut destroyed their state, only this file would know.
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { readTextFile } from '../network/text/text-file.ts';
import { UserError } from '../user-error.ts';

const VERSION = 1;
const MAX_FILE_BYTES = 16_384;
const fileSchema = z.object({ version: z.literal(VERSION), seconds: z.record(z.string(), z.int().min(0)) });

/** By node id, the seconds that are added to the clock to make a counter floor. */
export class CounterLeads {
  private readonly path: string;

  constructor(networkPath: string) {
    this.path = `${networkPath}.leads`;
  }

  secondsOf(id: number): number {
    return this.read()[id] ?? 0;
  }

  /** Never lowers one. */
  raise(ids: number[], leadSeconds: number): void {
    const seconds = this.read();
    for (const id of ids) seconds[id] = Math.max(seconds[id] ?? 0, leadSeconds);
    writeFileSync(`${this.path}.new`, `${JSON.stringify({ version: VERSION, seconds })}\n`, { flush: true });
    renameSync(`${this.path}.new`, this.path);
  }

  private read(): Record<string, number> {
    if (!existsSync(this.path)) return {};
    const text = readTextFile(this.path, MAX_FILE_BYTES);
    try {
      return fileSchema.parse(JSON.parse(text)).seconds;
    } catch {
      throw new UserError(
        `${this.path} is damaged or from a newer Hearthmesh. Upgrade or restore it, or delete it if every board still has its Storage.`,
      );
    }
  }
}
