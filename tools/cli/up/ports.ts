import { once } from 'node:events';
import { createServer } from 'node:net';
import { InvalidArgumentError } from 'commander';
import type { Log } from '../../gateway/log.ts';

export function portArgument(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 0xffff) return Number(text);
  throw new InvalidArgumentError('A port is a number up to 65535. 0 takes any that is free.');
}

/** A default port that is taken gives way to any free one. A port that was asked for does not. */
export async function defaultPort(port: number, host: string, log: Log): Promise<number> {
  const probe = createServer();
  try {
    await once(probe.listen(port, host), 'listening');
    await once(probe.close(), 'close');
    return port;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') return port;
    log.warn(`Port ${port} is taken, so another is used.`, { type: 'port', port });
    return 0;
  }
}
