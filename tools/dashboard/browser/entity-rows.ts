// A node's values, with the controls of its outputs.
import { html, nothing, type TemplateResult } from 'lit-html';
import { FULL_BRIGHTNESS } from '../../../firmware/devices/dimmer/driver.ts';
import type { EntityState, NodeState, OutputState } from '../wire.ts';
import { post } from './api.ts';
import { state } from './store.ts';
import { hasFailed, isOutput, levelPercent, valueText } from './wording.ts';

/** Level 1 means "on, at the last brightness". */
const DIMMEST_LEVEL = 2;
const VERBS_OF_STATES: Record<string, string | undefined> = { open: 'Open', closed: 'Close' };

/** What was asked for while that is pending, and otherwise what the node reported. */
function shownLevel({ output, value }: EntityState): number {
  return output?.status === 'pending' ? output.wanted : (value ?? 0);
}

const currentCommand = ({ output }: EntityState): OutputState | undefined =>
  output?.isPast ? undefined : output;

function commandStatus(entity: EntityState): TemplateResult {
  const output = currentCommand(entity);
  return html`<span class="status ${output?.status ?? ''}" role="status">${output?.status}</span>`;
}

function switchControl(node: NodeState, entity: EntityState): TemplateResult {
  const { key } = entity;
  const isOn = shownLevel(entity) > 0;
  return html`<button
    class="switch ${currentCommand(entity)?.status ?? ''}"
    role="switch"
    aria-checked=${isOn}
    aria-label="${node.name} ${entity.name}"
    @click=${() => post('set', { node: node.id, key, value: isOn ? 0 : 1 })}
  ></button>`;
}

function dimmerControl(node: NodeState, entity: EntityState): TemplateResult {
  const level = shownLevel(entity);
  const percent = level > 1 ? levelPercent(level) : 0;
  const send = ({ target }: Event): void => {
    const wanted = (target as HTMLInputElement).valueAsNumber;
    const value = wanted && Math.max(DIMMEST_LEVEL, Math.round((wanted * FULL_BRIGHTNESS) / 100));
    void post('set', { node: node.id, key: entity.key, value });
  };
  return html`<input
    type="range"
    min="0"
    max="100"
    step="5"
    aria-label="${node.name} ${entity.name} brightness"
    .value=${`${percent}`}
    @change=${send}
  />`;
}

function wordButtons(node: NodeState, { key, name }: EntityState, words: string[]): TemplateResult {
  return html`${words.map(
    (word) =>
      html`<button
        class="small"
        aria-label="${word} ${node.name} ${name}"
        @click=${() => post('set', { node: node.id, key, value: word })}
      >
        ${word}
      </button>`,
  )}`;
}

function outputControl(node: NodeState, entity: EntityState): TemplateResult | typeof nothing {
  if (entity.kind === 'trigger') return wordButtons(node, entity, ['Press']);
  if (entity.kind === 'cover') return wordButtons(node, entity, ['Open', 'Stop', 'Close']);
  return entity.kind === 'number' ? nothing : switchControl(node, entity);
}

function levelControl(node: NodeState, entity: EntityState): TemplateResult | typeof nothing {
  const { kind, key, name, value, highest = 100 } = entity;
  if (kind === 'light') return dimmerControl(node, entity);
  if (kind !== 'cover' && kind !== 'number') return nothing;
  return html`<input
    type="range"
    min="0"
    max=${highest}
    aria-label="${node.name} ${name} ${kind === 'cover' ? 'position' : 'level'}"
    .value=${`${kind === 'cover' ? (value ?? 0) : shownLevel(entity)}`}
    @change=${({ target }: Event) => post('set', { node: node.id, key, value: (target as HTMLInputElement).valueAsNumber })}
  />`;
}

function virtualInput(
  node: NodeState,
  { kind, key, name, value, states }: EntityState,
): TemplateResult | typeof nothing {
  if (!state.setup?.isVirtual || (kind !== 'button' && kind !== 'binary')) return nothing;
  const next = kind === 'binary' && value ? 0 : 1;
  const word = states?.[next] ?? `${next}`;
  const verb = kind === 'button' ? 'Press' : (VERBS_OF_STATES[word] ?? `Set ${word}`);
  return html`<button
    class="small"
    aria-label="${verb} ${node.name} ${name}"
    @click=${() => post('input', { node: node.id, key, value: next })}
  >
    ${verb}
  </button>`;
}

export function entityRows(node: NodeState): TemplateResult[] {
  return node.entities.map(
    (entity) =>
      html`<div class="entity">
          <div class="row" data-entity=${entity.key}>
            <span class="muted name"
              ><bdi>${entity.name}</bdi> ${isOutput(entity) ? commandStatus(entity) : nothing}</span
            >
            <b class="value ${hasFailed(entity) ? 'failed' : ''}">${valueText(entity)}</b>
            ${isOutput(entity) ? outputControl(node, entity) : virtualInput(node, entity)}
          </div>
          ${levelControl(node, entity)}
        </div>
        ${currentCommand(entity)?.reason ? html`<p class="failed reason">${entity.output!.reason}</p>` : nothing}`,
  );
}
