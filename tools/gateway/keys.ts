// Identifiers made from users' names, safe in a topic, a template and a URL.
import { createHash } from 'node:crypto';
import { type Entity, entitiesOf } from '../network/entities.ts';
import type { NetworkNode } from '../network/model.ts';

/** Every node's supply voltage, in volts, is stored under this key. */
export const SUPPLY_KEY = 'supply';
/** What a node's state holds besides its entities. */
const RESERVED_KEYS = [SUPPLY_KEY, 'battery', 'last_seen', 'linkquality', 'next_hop', 'lost_records'];

export interface KeyedEntity extends Entity {
  key: string;
}

export function slugOf(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return unaccented.match(/[a-z0-9]+/g)?.join('_') ?? '';
}

/** The slug, and a digest of whatever tells the name from others with that slug. */
export function digestedSlug(name: string, identity: string = name): string {
  const digest = createHash('sha256').update(identity).digest('hex').slice(0, 8);
  return `${slugOf(name) || 'x'}_${digest}`;
}

/** Keys follow from the devices' ids, so reordering devices keeps their history. */
export function keyedEntities(node: NetworkNode): KeyedEntity[] {
  const entities = entitiesOf(node);
  const idOf = ({ name, device }: Entity): string => device.id + name.slice(device.name.length);
  const taken = [...RESERVED_KEYS, ...entities.map((entity) => slugOf(idOf(entity)))];
  return entities.map((entity) => {
    const id = idOf(entity);
    const slug = slugOf(id);
    const isPlain = /^[a-z0-9][\w -]*$/i.test(id) && taken.indexOf(slug) === taken.lastIndexOf(slug);
    return { ...entity, key: isPlain ? slug : digestedSlug(id, `${entity.device.id}\n${id}`) };
  });
}
