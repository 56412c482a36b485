// Which nodes the table shows, and in what order.
import type { NodeState } from '../wire.ts';
import { CONCERNS, concernsOf } from './attention.ts';
import { isOutput, ROLE_NAMES, statusOf } from './wording.ts';

export const ALL_FILTER = 'all nodes';
export const UNLISTED_FILTER = 'not in the network file';

export const FILTERS: Record<string, (node: NodeState) => boolean> = {
  [ALL_FILTER]: () => true,
  'with switches': ({ entities }) => entities.some(isOutput),
  'need attention': (node) => concernsOf(node).length > 0,
  ...Object.fromEntries(CONCERNS.map(({ title, applies }) => [title, applies])),
  [UNLISTED_FILTER]: () => false,
};

/** The worst first, then the coordinator, then the nodes that can be switched. */
function urgency(node: NodeState): number {
  const worst = CONCERNS.findIndex(({ applies }) => applies(node));
  const kind = node.role === 'coordinator' ? 0 : node.entities.some(isOutput) ? 1 : 2;
  return 3 * (worst < 0 ? CONCERNS.length : worst) + kind;
}

/** Ascending puts the worst first, or the switches. A node without the figure comes last either way. */
const SORT_KEYS = {
  Node: ({ name }) => name,
  Values: ({ entities }) => (entities.some(isOutput) ? 0 : entities.length > 0 ? 1 : 2),
  Status: urgency,
  Battery: ({ batteryPercent }) => batteryPercent,
  Link: ({ linkPercent }) => linkPercent,
  'Last seen': ({ role, lastSeenMs = 0 }) => (role === 'coordinator' ? undefined : lastSeenMs),
  Firmware: ({ needsFlashing }) => Number(!needsFlashing),
} satisfies Record<string, (node: NodeState) => string | number | undefined>;

export type Column = keyof typeof SORT_KEYS;
export const SORTABLE_COLUMNS = Object.keys(SORT_KEYS) as Column[];

export interface TableChoice {
  search: string;
  filter: string;
  column: Column;
  isDescending: boolean;
}

const alphabet = new Intl.Collator(undefined, { numeric: true });
const folded = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

/** Every word must be the id, or occur in the texts. Case and accents do not count. */
export function matches(search: string, id: number, texts: string[]): boolean {
  const text = folded(texts.join(' '));
  return folded(search)
    .split(/\s+/)
    .every((word) => word === `${id}` || text.includes(word));
}

const textsOf = (node: NodeState): string[] => [
  node.name,
  ROLE_NAMES[node.role],
  statusOf(node),
  ...node.entities.map(({ name }) => name),
  ...concernsOf(node).map(({ title }) => title),
];

export function chosenNodes(
  nodes: NodeState[],
  { search, filter, column, isDescending }: TableChoice,
): NodeState[] {
  return nodes
    .filter((node) => FILTERS[filter](node) && (!search || matches(search, node.id, textsOf(node))))
    .map((node) => ({ node, key: SORT_KEYS[column](node) }))
    .sort(({ key: a }, { key: b }) => {
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      const order = typeof a === 'string' ? alphabet.compare(a, `${b}`) : a - Number(b);
      return isDescending ? -order : order;
    })
    .map(({ node }) => node);
}
