import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

export const LARGEST_BODY_BYTES = 16 * 1024;
const HOME_NAME = /^[\w-]+$|^[\w.-]+\.(local|lan|internal|home\.arpa)$/;

/** A refusal, whose message is shown to the user. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A name that an outsider has pointed at loopback still arrives in Host. */
export function checkHost({ headers: { host }, socket }: IncomingMessage): void {
  if (!['localhost', '127.0.0.1', '[::1]'].some((name) => host === `${name}:${socket.localPort}`))
    throw new HttpError(403, 'This server answers only to localhost.');
}

/** For a server that other machines reach: an address, `ownName`, or a name that no outsider can register. */
export function checkHomeHost({ headers: { host = '' } }: IncomingMessage, ownName: string): void {
  const name = host
    .toLowerCase()
    .replace(/:\d+$/, '')
    .replace(/^\[(.*)\]$/, '$1');
  if (!isIP(name) && name !== ownName.toLowerCase() && !HOME_NAME.test(name))
    throw new HttpError(403, 'This server answers only to its address, or to a name of the home network.');
}

/** Browsers leave Origin out of some requests, and then tell where they come from in Sec-Fetch-Site. */
export function checkOrigin({ headers, method }: IncomingMessage): void {
  const { origin = `http://${headers.host}`, 'sec-fetch-site': site = 'same-origin' } = headers;
  const isTypedAddress = site === 'none' && method === 'GET';
  // A proxy in front may have added TLS.
  const isOwn = origin === `http://${headers.host}` || origin === `https://${headers.host}`;
  if (!isOwn || (site !== 'same-origin' && !isTypedAddress))
    throw new HttpError(403, 'This server answers only to its own pages.');
}

export function bearerOf({ headers }: IncomingMessage): string {
  return /^Bearer (.+)$/.exec(headers.authorization ?? '')?.[1] ?? '';
}
