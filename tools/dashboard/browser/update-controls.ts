// The buttons that start an update, and what a node's details say of its own.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { NodeState } from '../wire.ts';
import { post } from './api.ts';
import { takesUpdate } from './attention.ts';
import { state } from './store.ts';

export const MOVE_NOTICE = 'The key, channel or protocol has changed, which all nodes must do together.';

export function updateAll(): void {
  if (!state.rollout?.isMoveDue || confirm(`${MOVE_NOTICE} Update them all?`)) void post('update', {});
}

export function updateButton({ id, name }: NodeState, classes: string = ''): TemplateResult {
  const update = (): unknown => (state.rollout?.isMoveDue ? updateAll() : post('update', { nodes: [id] }));
  return html`<button class=${classes} aria-label="Update ${name}" @click=${update}>Update</button>`;
}

export const progressBar = (percent: number, label: string): TemplateResult =>
  html`<progress max="100" value=${percent} aria-label=${label}></progress>`;

export function firmwareDetails(node: NodeState): TemplateResult | typeof nothing {
  const { needsFlashing, firmware: { obstacle, progress } = {} } = node;
  if (progress && progress.stage !== 'failed')
    return html`<p class="pending">Updating: it ${progress.text}.</p>
      ${progressBar(progress.percent, `Update of ${node.name}`)}`;
  if (!needsFlashing) return nothing;
  if (!takesUpdate(node)) return html`<p class="failed">Needs flashing: ${needsFlashing}. ${obstacle}</p>`;
  return html`<div class="toolbar offer">
    <p class="failed">${progress ? `It ${progress.text}` : `Needs an update: ${needsFlashing}`}.</p>
    ${updateButton(node)}
  </div>`;
}
