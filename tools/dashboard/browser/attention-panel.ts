// What is wrong, in a few lines however many nodes there are. Each line leads to its nodes.
import { html, nothing, type TemplateResult } from 'lit-html';
import { CONCERNS } from './attention.ts';
import { showOnly } from './node-table.ts';
import { UNLISTED_FILTER } from './table-order.ts';
import { allNodes, state } from './store.ts';

/** More than fit on a line. */
const MOST_NAMES = 12;

function group(title: string, names: string[]): TemplateResult | typeof nothing {
  if (names.length === 0) return nothing;
  return html`<li>
    <button class="group" @click=${() => showOnly(title)}>
      <span class="count">${names.length}</span> <b>${title}</b>
      <span class="muted names">${names.slice(0, MOST_NAMES).join(', ')}</span>
    </button>
  </li>`;
}

export function attentionPanel(): TemplateResult {
  const nodes = allNodes();
  const lines = [
    ...state.warnings.map((warning) => html`<li class="warning failed"><p role="alert">${warning}</p></li>`),
    ...CONCERNS.map(({ title, applies }) =>
      group(
        title,
        nodes.filter(applies).map(({ name }) => name),
      ),
    ),
    group(
      UNLISTED_FILTER,
      state.unlisted.map(({ id }) => `node ${id}`),
    ),
  ].filter((line) => line !== nothing);
  return html`<section class="card attention" aria-label="Needs attention">
    ${
      lines.length > 0
        ? html`<h2>Needs attention</h2>
            <ul>
              ${lines}
            </ul>`
        : html`<p class="all-well">Nothing needs attention.</p>`
    }
  </section>`;
}
