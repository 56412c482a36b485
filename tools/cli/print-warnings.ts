import type { Network } from '../network/model.ts';

/** Those about the file's text, and then the command's own. They go to stderr, as stdout may be JSON. */
export function printWarnings({ textWarnings = [] }: Network, others: string[] = []): void {
  for (const warning of [...textWarnings, ...others]) console.error(`Warning: ${warning}`);
}
