import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';
import { UserError } from '../../user-error.ts';
import { packetLimit } from './packet-limit.ts';

/** A client that sends more in one message is cut off. */
const MOST_PACKET_BYTES = 256 * 1024;

/** On loopback only, as it asks for no password. Port 0 takes any that is free. */
export async function startEmbeddedBroker(port: number): Promise<{ url: string; stop(): Promise<void> }> {
  const broker = await Aedes.createBroker();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
    broker.handle(socket);
    const isWithinLimit = packetLimit(MOST_PACKET_BYTES);
    socket.on('data', (chunk) => isWithinLimit(chunk) || socket.destroy());
  });

  async function stop(): Promise<void> {
    server.close();
    sockets.forEach((socket) => socket.destroy());
    await new Promise<void>((resolve) => broker.close(resolve));
  }

  await once(server.listen(port, '127.0.0.1'), 'listening').catch(async (error: NodeJS.ErrnoException) => {
    await stop();
    throw new UserError(
      `The broker cannot listen on port ${port} (${error.code}). Give another --mqtt-port, or your own broker with --mqtt.`,
    );
  });
  return { url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`, stop };
}
