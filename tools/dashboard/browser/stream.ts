// The stream of events that keeps the store current.
import { EventSource, type FetchLike } from 'eventsource';
import { addressOf, refusalIn, requestHeaders } from '../../web/browser/api.ts';
import { TOKEN_CHALLENGE } from '../../web/page-header.ts';
import { MOST_HAPPENINGS, type StreamEvents, WIRE_VERSION } from '../wire.ts';
import { changed, state } from './store.ts';

/** The first try comes soon, as a gateway that reloads its network file is back at once. */
const FIRST_RETRY_MS = 500;
const LATER_RETRY_MS = 3000;
/** The gateway speaks every second. A tunnel that has died says nothing, and closes nothing. */
const SILENCE_MS = 15_000;

let stream: EventSource | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function after(ms: number, step: () => void): void {
  clearTimeout(timer);
  timer = setTimeout(step, ms);
}

export function disconnect(): void {
  stream?.close();
  clearTimeout(timer);
}

export function connect(): void {
  disconnect();
  let needsToken = false;
  let refusal = '';
  let isFirstUpdate = false;

  const open: FetchLike = async (url, init) => {
    const response = await fetch(url, { ...init, headers: { ...init.headers, ...requestHeaders() } });
    needsToken = response.headers.get('WWW-Authenticate') === TOKEN_CHALLENGE;
    if (!response.ok) refusal = await refusalIn(response.clone());
    return response;
  };
  const source = (stream = new EventSource(addressOf('/api/events'), { fetch: open }));

  function onLoss(): void {
    const retryMs = state.connection === 'live' ? FIRST_RETRY_MS : LATER_RETRY_MS;
    Object.assign(state, { connection: needsToken ? 'needsToken' : 'lost', refusal });
    changed();
    // By itself it gives up for good after an error status, such as a proxy's while the gateway restarts.
    disconnect();
    if (!needsToken) after(retryMs, connect);
  }

  function on<Name extends keyof StreamEvents>(name: Name, take: (data: StreamEvents[Name]) => void): void {
    source.addEventListener(name, (event) => {
      after(SILENCE_MS, onLoss);
      take(JSON.parse(event.data));
      changed();
    });
  }

  on('setup', (setup) => {
    // The gateway was upgraded under an open page.
    if (setup.version !== WIRE_VERSION) location.reload();
    Object.assign(state, { setup, happenings: setup.happenings, connection: 'live', error: '' });
    isFirstUpdate = true;
  });
  on('update', ({ nodes, ...rest }) => {
    Object.assign(state, rest);
    // The network file may have changed since the last stream.
    if (isFirstUpdate) state.nodes.clear();
    isFirstUpdate = false;
    for (const node of nodes) state.nodes.set(node.id, node);
    if (!state.nodes.has(state.selected ?? 0)) state.selected = undefined;
  });
  on('happening', (happening) => {
    state.happenings = [happening, ...state.happenings].slice(0, MOST_HAPPENINGS);
  });
  source.onerror = onLoss;
  after(SILENCE_MS, onLoss);
}
