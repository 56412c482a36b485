// The details of the selected node, or an overview of the network.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { NodeState } from '../wire.ts';
import { offerFlashing, post } from './api.ts';
import { historyView } from './chart.ts';
import { entityRows } from './entity-rows.ts';
import { glyph, icon } from './glyphs.ts';
import { arrives, childrenOf, isUp, relaysOnBattery, routeOf } from './routes.ts';
import { allNodes, nameOf, select, state } from './store.ts';
import { agoText, clockText, linkQuality, ROLE_NAMES, statusOf } from './wording.ts';

type Fact = [label: string, value: string | undefined | false];

function facts(all: Fact[]): TemplateResult {
  return html`<dl>
    ${all.map(([label, value]) =>
      value
        ? html`<dt>${label}</dt>
            <dd>${value}</dd>`
        : nothing,
    )}
  </dl>`;
}

const names = (nodes: NodeState[], separator = ', '): string => nodes.map(({ name }) => name).join(separator);

function routeFacts(node: NodeState): Fact[] {
  const route = routeOf(node, state.nodes);
  const quality = linkQuality(node);
  const isCoordinator = node.role === 'coordinator';
  return [
    ['Last heard', !isCoordinator && agoText(node.lastSeenMs, state.nowMs)],
    [
      'Route',
      !isCoordinator &&
        (route.length > 1 ? names(route.slice(1), ' → ') + (arrives(route) ? '' : ' → ?') : 'none reported'),
    ],
    ['Link', quality && `${quality.grade}, about ${quality.percent} %`],
    [isCoordinator ? 'Hears directly' : 'Relays for', names(childrenOf(node, state.nodes))],
    ['Supply', node.supplyMillivolts !== undefined && `${(node.supplyMillivolts / 1000).toFixed(2)} V`],
    ['Battery', node.batteryPercent !== undefined && `${node.batteryPercent} %`],
    ['Forecast', node.batteryForecast && `${node.batteryForecast} left`],
  ];
}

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

function actions(node: NodeState): TemplateResult {
  const { id, role, isPowered } = node;
  const isPinging = node.ping?.status === 'pending';
  return html`<div class="toolbar actions">
      ${role === 'coordinator' ? nothing : html`<button aria-disabled=${isPinging} @click=${() => isPinging || post('ping', { node: id })}>Ping</button>`}
      ${isPowered === undefined ? nothing : html`<button @click=${() => post('power', { node: id, on: !isPowered })}>${isPowered ? 'Cut power' : 'Restore power'}</button>`}
      ${state.setup?.bluetoothNodes.includes(id) ? html`<button @click=${() => offerFlashing(id)}>Flash by Bluetooth</button>` : nothing}
    </div>
    <div role="status">
      <p>${pingText(node)}</p>
      <p>${flashOffer(id)}</p>
    </div>`;
}

function details(node: NodeState): TemplateResult {
  return html`<aside class="card details" aria-label="Details" tabindex="-1">
    <header>
      <h2>${icon(glyph(node.role, relaysOnBattery(node, state.nodes)))}<bdi>${node.name}</bdi></h2>
      <button aria-label="Close details" @click=${() => select(undefined)}>×</button>
    </header>
    <p class="muted">
      Node ${node.id} · ${ROLE_NAMES[node.role]}${node.sleeps ? ', sleeps' : ''} ·
      <span class=${isUp(node) ? 'confirmed' : 'failed'}>${statusOf(node)}</span>
    </p>
    ${node.needsMains ? html`<p class="failed">Needs mains: ${node.needsMains}.</p>` : nothing}
    ${node.needsFlashing ? html`<p class="failed">Needs flashing: ${node.needsFlashing}.</p>` : nothing}
    ${actions(node)} ${entityRows(node)} ${facts(routeFacts(node))} ${historyView(node)}
    <h3>Health</h3>
    ${node.health.length > 0 ? facts([['Reported', agoText(node.healthAtMs, state.nowMs)], ...node.health]) : html`<p class="muted">No health report yet.</p>`}
  </aside>`;
}

function overview(): TemplateResult {
  const nodes = allNodes();
  const routes = nodes.map((node) => routeOf(node, state.nodes)).filter(arrives);
  const hops = Math.max(0, ...routes.map((route) => route.length - 1));
  return html`<aside class="card" aria-label="Overview">
    <h2>Network</h2>
    ${facts([
      ['Online', `${nodes.filter(isUp).length} of ${nodes.length} nodes`],
      ['Offline', names(nodes.filter((node) => !isUp(node) && node.lastSeenMs !== undefined))],
      ['Protocol', state.setup?.protocol.toUpperCase()],
      ['Flashed by Bluetooth', state.setup?.bluetoothNodes.map(nameOf).join(', ')],
      ['Longest route', hops > 0 && `${hops} ${hops === 1 ? 'hop' : 'hops'}`],
      ['Relaying on battery', names(nodes.filter((node) => relaysOnBattery(node, state.nodes))) || 'none'],
    ])}
    <h3>Activity</h3>
    ${state.happenings.length === 0 ? html`<p class="muted">Nothing since this page was opened.</p>` : nothing}
    <ol class="activity">
      ${state.happenings.map(
        ({ node, atMs, text }) =>
          html`<li>
            <time class="muted">${clockText(atMs)}</time
            ><span
              ><b><bdi>${nameOf(node)}</bdi></b> ${text}</span
            >
          </li>`,
      )}
    </ol>
  </aside>`;
}

export function sidePanel(): TemplateResult {
  const node = state.nodes.get(state.selected ?? 0);
  return node ? details(node) : overview();
}
