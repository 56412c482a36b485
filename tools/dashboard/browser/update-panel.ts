// The update that runs or has ended, and the offer of one. It is absent while there is nothing to say.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { Rollout } from '../wire.ts';
import { post } from './api.ts';
import { takesUpdate } from './attention.ts';
import { allNodes, changed, state } from './store.ts';
import { MOVE_NOTICE, progressBar, updateAll } from './update-controls.ts';

const FORCE_QUESTION = 'Go on without the nodes that have not been reached? They will need the cable.';

/** The ending that the user has closed. */
let dismissed = '';

function runView({ isRunning, percent, text, nodes }: NonNullable<Rollout['run']>): TemplateResult {
  return html`${isRunning ? progressBar(percent, 'The whole update') : nothing}
    <p>${text}</p>
    <ul>
      ${nodes.map(
        (node) =>
          html`<li class=${node.isBad ? 'failed' : 'muted'}>
            <b><bdi>${node.name}</bdi></b> ${node.text}
          </li>`,
      )}
    </ul>`;
}

function offerText({ isMoveDue }: Rollout): string {
  const { length } = allNodes().filter(takesUpdate);
  if (isMoveDue) return MOVE_NOTICE;
  return length > 0 ? `${length} ${length === 1 ? 'node' : 'nodes'} can be updated by radio.` : '';
}

function stopButtons({ run }: Rollout): TemplateResult {
  const force = (): unknown => confirm(FORCE_QUESTION) && post('update', { force: true });
  return html`${run?.mayBeForced ? html`<button @click=${force}>Go on without</button>` : nothing}
    <button @click=${() => post('update/cancel', {})}>Cancel</button>`;
}

export function updatePanel(): TemplateResult | typeof nothing {
  const { rollout } = state;
  if (!rollout) return nothing;
  const { isPreparing, refusal, run } = rollout;
  const isBusy = isPreparing || !!run?.isRunning;
  const ending = isBusy || !(refusal ?? run) ? '' : JSON.stringify([refusal, run]);
  if (isBusy) dismissed = '';
  const showsEnding = ending !== dismissed && ending !== '';
  const shownRun = run?.isRunning || (showsEnding && !refusal) ? run : undefined;
  const offer = isBusy ? '' : offerText(rollout);
  if (!isBusy && !showsEnding && !offer) return nothing;
  const dismiss = (): void => {
    dismissed = ending;
    changed();
  };
  return html`<section class="card rollout" aria-label="Update">
    <header class="toolbar">
      <h2>${shownRun?.title ?? 'Update'}</h2>
      ${isBusy ? stopButtons(rollout) : nothing}
      ${showsEnding ? html`<button aria-label="Close the update’s outcome" @click=${dismiss}>×</button>` : nothing}
    </header>
    ${refusal && (isBusy || showsEnding) ? html`<p class="failed refusal" role="alert">${refusal}</p>` : nothing}
    ${isPreparing ? html`<p class="pending">Preparing the update…</p>` : nothing}
    ${shownRun ? runView(shownRun) : nothing}
    ${
      offer
        ? html`<div class="toolbar offer">
            <p>${offer}</p>
            <button @click=${updateAll}>Update all</button>
          </div>`
        : nothing
    }
  </section>`;
}
