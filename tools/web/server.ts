import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { UserError } from '../user-error.ts';
import { Access } from './access.ts';
import { createApp, type WebServerOptions } from './app.ts';
import { LOOPBACK } from './request.ts';

const LIMITS = { maxHeaderSize: 16 * 1024, headersTimeout: 10_000, requestTimeout: 30_000 };
const CLOSING_MS = 200;
const EVERY_ADDRESS = ['0.0.0.0', '::'];

/** Serves pages and JSON routes, on loopback unless told otherwise. */
export class WebServer {
  private readonly access: Access;
  private readonly host: string;
  private readonly listeners: Server[] = [];
  private readonly app: RequestListener;
  private port = 0;

  constructor(private readonly options: WebServerOptions) {
    this.host = options.host ?? 'localhost';
    if (!LOOPBACK.includes(this.host) && options.token === undefined)
      throw new UserError(`Listening on ${this.host} needs a token. Only 127.0.0.1 and ::1 do without.`);
    this.access = new Access(options.token);
    this.app = createApp(options, this.host, this.access);
  }

  get origin(): string {
    const name = [...LOOPBACK, ...EVERY_ADDRESS].includes(this.host) ? 'localhost' : this.host;
    return `http://${isIPv6(name) ? `[${name}]` : name}:${this.port}`;
  }

  /** An address that lets one browser tab in. The token is in the fragment, which browsers do not send. */
  invite(path: string = '/'): string {
    return `${this.origin}${path}#${this.access.issueToken()}`;
  }

  async start(): Promise<void> {
    this.port = this.options.port ?? 0;
    try {
      if (!LOOPBACK.includes(this.host)) return await this.listen(this.host);
      await this.listen('127.0.0.1');
      // A browser may try this one first for localhost, so no other program may have it.
      await this.listen('::1').catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'EADDRNOTAVAIL' && error.code !== 'EAFNOSUPPORT') throw error;
      });
    } catch (error) {
      await this.stop();
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EADDRINUSE') throw new UserError(`Another program is using port ${this.port}.`);
      if (code === 'EACCES') throw new UserError(`No permission to listen on port ${this.port}.`);
      if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND')
        throw new UserError(`${this.host} is not an address of this machine.`);
      throw error;
    }
  }

  /** Answers that are under way get a moment to leave. */
  async stop(): Promise<void> {
    await Promise.all(
      this.listeners.splice(0).map(async (listener) => {
        const timer = setTimeout(() => listener.closeAllConnections(), CLOSING_MS);
        await once(listener.close(), 'close');
        clearTimeout(timer);
      }),
    );
  }

  private async listen(address: string): Promise<void> {
    const listener = createServer(LIMITS, this.app);
    await once(listener.listen(this.port, address), 'listening');
    this.listeners.push(listener);
    this.port = (listener.address() as AddressInfo).port;
  }
}
