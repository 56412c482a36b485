// The details of the selected node, or an overview of the network.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { NodeState } from '../wire.ts';
import { historyView } from './chart.ts';
import { entityRows } from './entity-rows.ts';
import { glyph, icon } from './glyphs.ts';
import { nodeControls } from './node-controls.ts';
import { arrives, childrenOf, isUp, relaysOnBattery, routeOf } from './routes.ts';
import { allNodes, nameOf, select, state } from './store.ts';
import { firmwareDetails } from './update-controls.ts';
import { agoText, linkQuality, momentText, ROLE_NAMES, statusOf } from './wording.ts';

const MOST_NAMES = 8;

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

function someNames(names: string[]): string {
  const shown = names.slice(0, MOST_NAMES).join(', ');
  return names.length > MOST_NAMES ? `${shown} and ${names.length - MOST_NAMES} more` : shown;
}

function routeFacts(node: NodeState): Fact[] {
  const route = routeOf(node, state.nodes);
  const quality = linkQuality(node);
  const isCoordinator = node.role === 'coordinator';
  return [
    ['Last heard', !isCoordinator && agoText(node.lastSeenMs, state.nowMs)],
    [
      'Route',
      !isCoordinator &&
        (route.length > 1
          ? route
              .slice(1)
              .map(({ name }) => name)
              .join(' → ') + (arrives(route) ? '' : ' → ?')
          : 'none reported'),
    ],
    ['Link', quality && `${quality.grade}, about ${quality.percent} %`],
    [
      isCoordinator ? 'Hears directly' : 'Relays for',
      someNames(childrenOf(node, state.nodes).map(({ name }) => name)),
    ],
    ['Supply', node.supplyMillivolts !== undefined && `${(node.supplyMillivolts / 1000).toFixed(2)} V`],
    ['Battery', node.batteryPercent !== undefined && `${node.batteryPercent} %`],
    ['Forecast', node.batteryForecast && `${node.batteryForecast} left`],
  ];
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
    ${firmwareDetails(node)} ${nodeControls(node)} ${entityRows(node)} ${facts(routeFacts(node))}
    ${historyView(node)}
    <h3>Health</h3>
    ${node.health.length > 0 ? facts([['Reported', agoText(node.healthAtMs, state.nowMs)], ...node.health]) : html`<p class="muted">No health report yet.</p>`}
  </aside>`;
}

function overview(): TemplateResult {
  const nodes = allNodes();
  const routes = nodes.map((node) => routeOf(node, state.nodes)).filter(arrives);
  const hops = Math.max(0, ...routes.map((route) => route.length - 1));
  return html`<aside class="card overview" aria-label="Overview">
    <h2>Network</h2>
    ${facts([
      ['Online', `${nodes.filter(isUp).length} of ${nodes.length} nodes`],
      ['Protocol', state.setup?.protocol.toUpperCase()],
      ['Flashed by Bluetooth', someNames(state.setup?.bluetoothNodes.map(nameOf) ?? [])],
      ['Longest route', hops > 0 && `${hops} ${hops === 1 ? 'hop' : 'hops'}`],
      [
        'Relaying on battery',
        someNames(nodes.filter((node) => relaysOnBattery(node, state.nodes)).map(({ name }) => name)) ||
          'none',
      ],
    ])}
    <h3>Activity</h3>
    ${state.happenings.length === 0 ? html`<p class="muted">Nothing yet.</p>` : nothing}
    <ol class="activity">
      ${state.happenings.map(
        ({ node, atMs, text }) =>
          html`<li>
            <time class="muted">${momentText(atMs, state.nowMs)}</time
            ><span
              ><b><bdi>${node === undefined ? '' : nameOf(node)}</bdi></b> ${text}</span
            >
          </li>`,
      )}
    </ol>
  </aside>`;
}

export function sidePanel(): TemplateResult {
  const node = state.nodes.get(state.selected ?? 0);
  return html`${node ? details(node) : nothing}${overview()}`;
}
