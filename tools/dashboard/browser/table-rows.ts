// A node's row in the table.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { NodeState, UnlistedState } from '../wire.ts';
import { concernsOf, hasLowBattery, takesUpdate } from './attention.ts';
import { entityRows } from './entity-rows.ts';
import { glyph, icon } from './glyphs.ts';
import { childrenOf, isUp, relaysOnBattery } from './routes.ts';
import { nameOf, select, state } from './store.ts';
import { updateButton } from './update-controls.ts';
import { agoText, linkQuality, statusOf } from './wording.ts';

/** These show in the node's status, or in a column of their own. */
const SHOWN_ELSEWHERE = ['offline', 'not heard yet', 'needs flashing', 'needs an update', 'low battery'];

interface Figure {
  /** Stands in for the column's heading on a narrow screen. */
  label?: string;
  isBad?: boolean;
  title?: string;
}

function figureCell(text: string | undefined | false, { label, isBad, title }: Figure = {}): TemplateResult {
  const classes = `figure ${text ? '' : 'blank'} ${isBad ? 'failed' : ''}`;
  return html`<td class=${classes} data-label=${label ?? nothing} title=${title ?? nothing}>
    ${text || nothing}
  </td>`;
}

function linkCell(node: Pick<NodeState, 'linkPercent' | 'nextHop'>): TemplateResult {
  const quality = linkQuality(node);
  return figureCell(quality && `${quality.percent} %`, {
    label: 'link',
    isBad: quality?.grade === 'poor',
    title: quality && node.nextHop ? `${quality.grade}, to ${nameOf(node.nextHop)}` : undefined,
  });
}

function statusCell(node: NodeState): TemplateResult {
  const status = statusOf(node);
  const others = concernsOf(node)
    .map(({ title }) => title)
    .filter((title) => !SHOWN_ELSEWHERE.includes(title));
  const words = isUp(node) && others.length > 0 ? others : [status, ...others];
  return html`<td class="state ${words[0] === 'online' ? 'muted' : 'failed'}">${words.join(', ')}</td>`;
}

function firmwareCell(node: NodeState): TemplateResult {
  const { needsFlashing: title, firmware: { progress } = {} } = node;
  if (progress?.stage === 'waiting') return figureCell('update waits', { title: progress.text });
  if (progress && progress.stage !== 'failed')
    return figureCell(`updating, ${progress.percent} %`, { title: progress.text });
  if (takesUpdate(node)) return html`<td class="figure" title=${title}>${updateButton(node, 'small')}</td>`;
  return figureCell(title && 'needs flashing', { isBad: true, title });
}

function valuesOf(node: NodeState): TemplateResult | TemplateResult[] {
  if (node.role !== 'coordinator' || node.entities.length > 0) return entityRows(node);
  return html`<div class="row">
    <span class="muted name">hears directly</span><b class="value">${childrenOf(node, state.nodes).length}</b>
  </div>`;
}

export function nodeRow(node: NodeState): TemplateResult {
  const { id, batteryPercent } = node;
  return html`<tr
    class="${isUp(node) ? '' : 'down'} ${id === state.selected ? 'selected' : ''}"
    data-row=${id}
  >
    <th scope="row">
      <button class="title" @click=${() => select(id)}>
        ${icon(glyph(node.role, relaysOnBattery(node, state.nodes)))}<bdi>${node.name}</bdi>
      </button>
    </th>
    <td class="values"><div>${valuesOf(node)}</div></td>
    ${statusCell(node)}
    ${figureCell(batteryPercent !== undefined && `${batteryPercent} %`, { label: 'battery', isBad: hasLowBattery(node) })}
    ${linkCell(node)}
    ${figureCell(node.role !== 'coordinator' && agoText(node.lastSeenMs, state.nowMs), { label: 'seen' })}
    ${firmwareCell(node)}
  </tr>`;
}

export function unlistedRow(node: UnlistedState): TemplateResult {
  return html`<tr data-unlisted=${node.id}>
    <th scope="row"><span class="title">node ${node.id}</span></th>
    <td class="values">
      <div>
        ${Object.entries(node.values).map(
          ([key, value]) =>
            html`<div class="row">
              <span class="muted name">${key.replace('_', ' ')}</span
              ><b class="value">${value ?? 'failed'}</b>
            </div>`,
        )}
      </div>
    </td>
    <td class="state failed" title="Add it to the network file to name it and its values.">
      not in the file
    </td>
    ${figureCell(false)} ${linkCell(node)}
    ${figureCell(agoText(node.lastSeenMs, state.nowMs), { label: 'seen' })} ${figureCell(false)}
  </tr>`;
}
