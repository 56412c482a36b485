import { html, nothing, render, type TemplateResult } from 'lit-html';
import { currentSession, keepSession } from '../../web/browser/api.ts';
import { exportCsv } from './api.ts';
import { attentionPanel } from './attention-panel.ts';
import { mapView } from './map.ts';
import { nodeTable } from './node-table.ts';
import { sidePanel } from './side-panel.ts';
import { changed, onChange, select, state, TABS } from './store.ts';
import { connect, disconnect } from './stream.ts';
import { updatePanel } from './update-panel.ts';
import { clockText } from './wording.ts';

let focusedDetails: number | undefined;
let opener: Element | null = null;

function problem(): string {
  if (state.connection === 'needsToken') return currentSession() && 'That token is wrong.';
  if (state.connection === 'lost') return `${state.refusal || 'The gateway does not answer.'} Trying again…`;
  return state.error;
}

function tokenForm(): TemplateResult {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    keepSession(`${new FormData(event.target as HTMLFormElement).get('token')}`);
    connect();
  };
  return html`<form class="card toolbar sign-in" @submit=${submit}>
    <label for="token">Token</label>
    <input
      id="token"
      name="token"
      type="password"
      autocomplete="current-password"
      pattern="[!-~]+"
      required
      autofocus
    />
    <button>Sign in</button>
  </form>`;
}

function tabs(): TemplateResult {
  const show = (tab: typeof state.tab): void => {
    state.tab = tab;
    changed();
  };
  return html`<nav class="segments tabs" aria-label="Views">
    ${TABS.map((tab) => html`<button aria-pressed=${tab === state.tab} @click=${() => show(tab)}>${tab}</button>`)}
  </nav>`;
}

function content(): TemplateResult | typeof nothing {
  if (state.connection === 'needsToken') return tokenForm();
  if (state.nodes.size === 0) return nothing;
  return html`<main data-tab=${state.tab}>
    <div class="side">${attentionPanel()}${updatePanel()}${sidePanel()}</div>
    ${tabs()}${mapView()}${nodeTable()}
  </main>`;
}

function page(): TemplateResult {
  const { setup } = state;
  return html`<header class="top">
      <h1>Hearthmesh <bdi>${setup?.name}</bdi></h1>
      ${setup?.isVirtual ? html`<span class="badge">virtual, ${clockText(state.nowMs)}</span>` : nothing}
      ${setup ? html`<button class="export" @click=${() => exportCsv()} aria-label="Export CSV"><span class="wide">Export </span>CSV</button>` : nothing}
    </header>
    <p class="problem" role="alert">${problem()}</p>
    ${content()}`;
}

/** Takes the keyboard to the details when they open, and back when they close. */
function followSelection(): void {
  if (state.selected === focusedDetails) return;
  focusedDetails = state.selected;
  if (focusedDetails === undefined) (opener as HTMLElement | null)?.focus({ preventScroll: true });
  else {
    opener = document.activeElement;
    // On a phone the details would cover it.
    opener?.closest('[data-node], [data-row]')?.scrollIntoView({ block: 'nearest' });
    document.querySelector<HTMLElement>('.details')?.focus({ preventScroll: true });
  }
}

onChange(() => {
  if (state.setup) document.title = `${state.setup.name} · Hearthmesh`;
  render(page(), document.body);
  followSelection();
});
addEventListener('keydown', ({ key }) => key === 'Escape' && select(undefined));
// A browser opens only six connections to a server, so tabs in the background give theirs up.
document.addEventListener('visibilitychange', () => (document.hidden ? disconnect() : connect()));
connect();
