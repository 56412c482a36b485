// The table of nodes, with its search, filter and sorting.
import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import type { NodeState, UnlistedState } from '../wire.ts';
import { allNodes, changed, state } from './store.ts';
import {
  ALL_FILTER,
  chosenNodes,
  type Column,
  FILTERS,
  matches,
  SORTABLE_COLUMNS,
  type TableChoice,
  UNLISTED_FILTER,
} from './table-order.ts';
import { nodeRow, unlistedRow } from './table-rows.ts';

/** A row that moved just before a click would have another node's switch take it. */
const HOLD_ORDER_MS = 5000;

/** A phone has room for few rows, and shows what needs attention just above them. */
const firstColumn: Column = matchMedia('(max-width: 900px)').matches ? 'Values' : 'Status';

const choice: TableChoice = { search: '', filter: ALL_FILTER, column: firstColumn, isDescending: false };
let shownIds: number[] = [];
let heldUntilMs = 0;

function choose(change: Partial<TableChoice>): void {
  Object.assign(choice, change);
  heldUntilMs = 0;
  changed();
}

export function showOnly(filter: string): void {
  state.tab = 'Nodes';
  choose({ filter, search: '' });
  document.querySelector('.nodes .toolbar')?.scrollIntoView({ block: 'nearest' });
}

function holdOrder(): void {
  heldUntilMs = performance.now() + HOLD_ORDER_MS;
}

function shownNodes(): NodeState[] {
  const chosen = chosenNodes(allNodes(), choice).map(({ id }) => id);
  const isHeld = performance.now() < heldUntilMs;
  shownIds = isHeld ? [...new Set([...shownIds, ...chosen])] : chosen;
  return shownIds.flatMap((id) => state.nodes.get(id) ?? []);
}

function shownUnlisted(): UnlistedState[] {
  if (![ALL_FILTER, UNLISTED_FILTER, 'need attention'].includes(choice.filter)) return [];
  return state.unlisted.filter(({ id }) => matches(choice.search, id, [`node ${id}`, UNLISTED_FILTER]));
}

function heading(column: Column): TemplateResult {
  const isSorted = column === choice.column;
  const direction = choice.isDescending ? 'descending' : 'ascending';
  return html`<th scope="col" aria-sort=${isSorted ? direction : nothing}>
    <button @click=${() => choose({ column, isDescending: isSorted && !choice.isDescending })}>
      ${column}
    </button>
  </th>`;
}

function toolbar(shown: number): TemplateResult {
  const valueOf = ({ target }: Event): string => (target as HTMLInputElement).value;
  return html`<div class="toolbar">
    <input
      type="search"
      aria-label="Search nodes"
      placeholder="Search"
      .value=${choice.search}
      @input=${(event: Event) => choose({ search: valueOf(event) })}
    />
    <select aria-label="Show" @change=${(event: Event) => choose({ filter: valueOf(event) })}>
      ${Object.keys(FILTERS).map((name) => html`<option .selected=${name === choice.filter}>${name}</option>`)}
    </select>
    <span class="muted shown">${shown} of ${state.nodes.size + state.unlisted.length}</span>
  </div>`;
}

export function nodeTable(): TemplateResult {
  const [nodes, unlisted] = [shownNodes(), shownUnlisted()];
  const count = nodes.length + unlisted.length;
  return html`<section class="card nodes" aria-label="Nodes">
    ${toolbar(count)}
    <table>
      <thead>
        <tr>
          ${SORTABLE_COLUMNS.map(heading)}
        </tr>
      </thead>
      <tbody @pointermove=${holdOrder} @pointerdown=${holdOrder} @keydown=${holdOrder}>
        ${repeat(nodes, ({ id }) => id, nodeRow)}${unlisted.map(unlistedRow)}
      </tbody>
    </table>
    ${count === 0 ? html`<p class="muted none">No node matches.</p>` : nothing}
  </section>`;
}
