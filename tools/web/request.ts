import type { IncomingMessage } from 'node:http';
import { type BlockList, isIP } from 'node:net';
import { PAGE_HEADER } from './page-header.ts';

export const LARGEST_BODY_BYTES = 16 * 1024;
export const LOOPBACK = ['localhost', '127.0.0.1', '::1'];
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

/** Says whether a host name, in lower case and without brackets, is one of the server's. */
export type NameRule = (name: string) => boolean;

export const loopbackNames: NameRule = (name) => LOOPBACK.includes(name);
/** For a server that other machines reach: an address, or a name that no outsider can register. */
export const homeNames: NameRule = (name) => isIP(name) !== 0 || HOME_NAME.test(name);

/** The port is left out, as a tunnel or a proxy has its own. */
const nameIn = (host: string): string =>
  host
    .toLowerCase()
    .replace(/:\d+$/, '')
    .replace(/^\[(.*)\]$|\.$/, '$1');

/** A name that an outsider has pointed at this machine still arrives in Host. */
export function checkHost({ headers: { host = '' } }: IncomingMessage, isOwnName: NameRule): void {
  if (!isOwnName(nameIn(host)))
    throw new HttpError(
      403,
      `This server does not answer to the name "${nameIn(host)}". ` +
        'If the name is yours, give it to "hearthmesh up" with --allow-host.',
    );
}

/** Browsers leave Origin out of some requests, and then tell where they come from in Sec-Fetch-Site. */
export function checkOrigin({ headers, method }: IncomingMessage, isOwnName: NameRule): void {
  const { origin = `http://${headers.host}`, 'sec-fetch-site': site = 'same-origin' } = headers;
  const isTypedAddress = site === 'none' && method === 'GET';
  // A proxy in front may have added TLS.
  const host = /^https?:\/\/(.+)$/.exec(origin)?.[1];
  // It may also have changed Host, or dropped the port from it.
  const isProxiedPage = host !== undefined && PAGE_HEADER in headers && isOwnName(nameIn(host));
  if ((host !== headers.host && !isProxiedPage) || (site !== 'same-origin' && !isTypedAddress))
    throw new HttpError(
      403,
      'This server answers only to its own pages. Behind a proxy, give its name with --allow-host.',
    );
}

export function comesFrom(
  { socket: { remoteAddress = '' } }: IncomingMessage,
  addresses: BlockList,
): boolean {
  return addresses.check(remoteAddress, familyOf(remoteAddress));
}

export const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

export function bearerOf({ headers }: IncomingMessage): string {
  return /^Bearer (.+)$/.exec(headers.authorization ?? '')?.[1] ?? '';
}
