import { UserError } from '../../user-error.ts';
import { PAGE_HEADER } from '../page-header.ts';

/** Kept for each tab and port, and through a reload. A proxy may serve several gateways, each at its own path. */
const SESSION_KEY = `hearthmesh.session ${new URL('.', location.href).pathname}`;

let session = '';
try {
  session = sessionStorage.getItem(SESSION_KEY) ?? '';
} catch {
  // A browser may deny storage to a page in another site's frame.
}

export const currentSession = (): string => session;

export function keepSession(secret: string): void {
  session = secret;
  try {
    sessionStorage.setItem(SESSION_KEY, secret);
  } catch {
    // Then it lasts until the page is left.
  }
}

/** A route's address is relative to the page, which a proxy may serve under any path. */
export const addressOf = (path: string): URL => new URL(`.${path}`, location.href);

/** Without a secret, Authorization is left to the browser, which may have a proxy's password for it. */
export function requestHeaders(secret: string = session): Record<string, string> {
  return { [PAGE_HEADER]: '1', ...(secret && { Authorization: `Bearer ${secret}` }) };
}

/** A proxy's refusals are not JSON. */
export async function refusalIn(response: Response): Promise<string> {
  const answer = (await response.json().catch(() => null)) as { error?: string } | null;
  return answer?.error ?? `A proxy answered in Hearthmesh’s place, with status ${response.status}.`;
}

async function request<T>(method: string, path: string, secret: string, body?: unknown): Promise<T> {
  const headers = { ...requestHeaders(secret), 'Content-Type': 'application/json' };
  const response = await fetch(addressOf(path), { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new UserError(
      'Hearthmesh is no longer running. Start it again, and open the address that it prints.',
    );
  });
  if (!response.ok) throw new UserError(await refusalIn(response));
  return (await response.json()) as T;
}

/** Exchanges the token in the address, if there is one, for a session. */
export async function signIn(): Promise<void> {
  const token = location.hash.slice(1);
  if (!token) return;
  history.replaceState(null, '', location.pathname + location.search);
  keepSession(await request('POST', '/api/session', token));
}

/** Calls one of the server's routes. A refusal is thrown as a UserError. */
export function call<T>(method: 'GET' | 'POST', path: string, body?: unknown): Promise<T> {
  return request(method, path, session, body);
}
