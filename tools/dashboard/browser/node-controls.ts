// What can be done to the selected node as a whole.
import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { DURATION_FORM, formatDuration, readDuration } from '../../network/text/duration.ts';
import { LONGEST_INTERVAL_SECONDS } from '../../../firmware/commands/manifest.ts';
import type { NodeState } from '../wire.ts';
import { offerFlashing, post } from './api.ts';
import { nameOf, state } from './store.ts';

function pingText({ ping, sleeps }: NodeState): string {
  if (ping?.status === 'answered')
    return `Answered in ${(ping.tookMs / 1000).toFixed(1)} s: ${ping.path.map(nameOf).join(' → ')}`;
  if (ping?.status === 'pending') return sleeps ? 'Waiting for it to wake…' : 'Waiting for the answer…';
  return ping ? 'No answer to the ping.' : '';
}

function flashOffer(id: number): TemplateResult | string {
  const offer = state.flashOffers.get(id);
  if (!offer) return '';
  if (offer === 'building') return 'Building its firmware…';
  return offer.address
    ? html`<a href=${offer.address} target="_blank" rel="noreferrer">Open the flashing page</a>. It works
        once, on the gateway’s computer.`
    : 'The flashing page is given the network key, so its address was printed on the gateway’s terminal.';
}

function commandButtons({ id, name, ping }: NodeState): TemplateResult {
  const isPinging = ping?.status === 'pending';
  const reboot = (): unknown =>
    confirm(`Reboot ${name}? It loses any readings that it has yet to send.`) && post('reboot', { node: id });
  return html`<button aria-disabled=${isPinging} @click=${() => isPinging || post('ping', { node: id })}>
      Ping
    </button>
    <button @click=${() => post('read', { node: id })}>Read now</button>
    <button @click=${reboot}>Reboot</button>`;
}

function intervalForm({ id, reportEveryMs }: NodeState): unknown {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const input = (event.target as HTMLFormElement).querySelector('input')!;
    const seconds = (readDuration(input.value) ?? 0) / 1000;
    if (Number.isInteger(seconds) && seconds >= 1 && seconds <= LONGEST_INTERVAL_SECONDS)
      return void post('interval', { node: id, seconds });
    const longest = formatDuration(LONGEST_INTERVAL_SECONDS * 1000);
    input.setCustomValidity(`Write ${DURATION_FORM}, in whole seconds from 1s to ${longest}.`);
    input.reportValidity();
  };
  // What was typed for one node must not stay in the form of the next.
  return keyed(
    id,
    html`<form class="toolbar interval" @submit=${submit}>
      <label for="interval" class="muted">Report every</label>
      <input
        id="interval"
        autocomplete="off"
        .value=${formatDuration(reportEveryMs)}
        @input=${({ target }: Event) => (target as HTMLInputElement).setCustomValidity('')}
      />
      <button>Set</button>
    </form>`,
  );
}

export function nodeControls(node: NodeState): TemplateResult {
  const { id, isPowered } = node;
  const takesCommands = node.role !== 'coordinator' || node.entities.length > 0;
  return html`<div class="toolbar actions">
      ${takesCommands ? commandButtons(node) : nothing}
      ${isPowered === undefined ? nothing : html`<button @click=${() => post('power', { node: id, on: !isPowered })}>${isPowered ? 'Cut power' : 'Restore power'}</button>`}
      ${state.setup?.bluetoothNodes.includes(id) ? html`<button @click=${() => offerFlashing(id)}>Flash by Bluetooth</button>` : nothing}
    </div>
    ${takesCommands ? intervalForm(node) : nothing}
    <div role="status">
      ${node.actions.map(({ status, text }) => html`<p class=${status}>${text}</p>`)}
      <p>${pingText(node)}</p>
      <p>${flashOffer(id)}</p>
    </div>`;
}
