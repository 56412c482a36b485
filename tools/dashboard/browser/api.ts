import { addressOf, call, refusalIn, requestHeaders } from '../../web/browser/api.ts';
import type { FlashOffer, HistoryPoint, Requests } from '../wire.ts';
import { changed, state } from './store.ts';

/** A failure is shown at the top of the page, and gives undefined. */
async function showingFailure<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  try {
    return await answer;
  } catch (error) {
    state.error = (error as Error).message;
    return undefined;
  } finally {
    changed();
  }
}

export function post<Name extends keyof Requests, Answer = null>(
  name: Name,
  body: Requests[Name],
): Promise<Answer | undefined> {
  state.error = '';
  return showingFailure(call('POST', `/api/${name}`, body));
}

export function fetchHistory(
  node: number,
  key: string,
  fromMs: number,
  toMs: number,
): Promise<HistoryPoint[] | undefined> {
  const query = new URLSearchParams({ node: `${node}`, key, from: `${fromMs}`, to: `${toMs}` });
  return showingFailure(call('GET', `/api/history?${query}`));
}

export async function offerFlashing(node: number): Promise<void> {
  state.flashOffers.set(node, 'building');
  changed();
  state.flashOffers.set(node, await post<'flash', FlashOffer>('flash', { node }));
}

/** A plain link could not carry the token. */
async function download(path: string, fileName: string): Promise<void> {
  const response = await fetch(addressOf(path), { headers: requestHeaders() });
  if (!response.ok) throw new Error(await refusalIn(response));
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href, download: fileName }).click();
  URL.revokeObjectURL(href);
}

export function exportCsv(filter?: { node: number; fromMs: number }): Promise<void> {
  const query = filter ? `?node=${filter.node}&from=${filter.fromMs}` : '';
  return showingFailure(
    download(`/api/export.csv${query}`, filter ? `node-${filter.node}.csv` : 'readings.csv'),
  );
}
