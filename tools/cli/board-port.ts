// What the commands that use a real board have in common.
import { once } from 'node:events';
import type { SerialConnection } from '../host-link/serial-connection.ts';

export const PORT_OPTION = [
  '--port <path>',
  'the serial port, such as /dev/ttyUSB0 or COM3; found if left out',
] as const;

export function announceConnection(connection: SerialConnection): void {
  connection.on('open', (path) => console.error(`Opened ${path}.`));
  connection.on('lost', (path) => console.error(`Lost ${path}. Waiting for it to come back...`));
}

export function printWithTime(text: string): void {
  console.log(`${new Date().toTimeString().slice(0, 8)}  ${text}`);
}

export async function untilAborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}
