import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { defaultPort } from '../../../tools/cli/up/ports.ts';
import { freePort } from '../../support/free-port.ts';

test('a default port is used if it is free, and gives way with a warning if it is taken', async () => {
  const [port, log] = [await freePort(), { warn: vi.fn() }];
  expect(await defaultPort(port, '127.0.0.1', log)).toBe(port);
  expect(log.warn).not.toHaveBeenCalled();

  const other = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => other.close());
  await once(other, 'listening');
  expect(await defaultPort(port, '127.0.0.1', log)).toBe(0);
  expect(log.warn).toHaveBeenCalledWith(`Port ${port} is taken, so another is used.`, expect.anything());
});
