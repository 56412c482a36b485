import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import type { NodeState } from '../wire.ts';
import { entityRows } from './entity-rows.ts';
import { glyph, icon } from './glyphs.ts';
import { childrenOf, isUp, relaysOnBattery } from './routes.ts';
import { allNodes, select, state } from './store.ts';
import { agoText, statusOf } from './wording.ts';

const LOW_BATTERY_PERCENT = 15;

function card(node: NodeState): TemplateResult {
  const { id, batteryPercent } = node;
  const heard = node.role === 'coordinator' ? 'connected' : agoText(node.lastSeenMs, state.nowMs);
  return html`<li
    class="card ${isUp(node) ? '' : 'down'} ${id === state.selected ? 'selected' : ''}"
    data-card=${id}
  >
    <h3>
      <button class="title" @click=${() => select(id)}>
        ${icon(glyph(node.role, relaysOnBattery(node, state.nodes)))}<bdi>${node.name}</bdi>
      </button>
    </h3>
    ${entityRows(node)}
    ${node.role === 'coordinator' ? html`<div class="row"><span class="muted name">hears directly</span><b class="value">${childrenOf(node, state.nodes).length}</b></div>` : nothing}
    ${node.needsFlashing ? html`<p class="failed foot" title=${node.needsFlashing}>needs flashing</p>` : nothing}
    ${node.needsMains ? html`<p class="failed foot" title=${node.needsMains}>needs mains</p>` : nothing}
    ${node.failedBindings ? html`<p class="failed foot">failed bindings: ${node.failedBindings}</p>` : nothing}
    <p class="muted foot">
      <span class=${isUp(node) || node.lastSeenMs === undefined ? '' : 'failed'}
        >${isUp(node) ? heard : statusOf(node)}</span
      >
      ${batteryPercent === undefined ? nothing : html`<span class=${batteryPercent <= LOW_BATTERY_PERCENT ? 'failed' : ''}>battery ${batteryPercent} %</span>`}
    </p>
  </li>`;
}

export function nodeCards(): TemplateResult {
  return html`<section class="nodes" aria-label="Nodes">
    <ul>
      ${repeat(allNodes(), ({ id }) => id, card)}
    </ul>
  </section>`;
}
