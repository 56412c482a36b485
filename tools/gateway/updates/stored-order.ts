// The order of the update that runs, kept for the gateway's next start.
import { z } from 'zod';
import type { UpdateOrder } from '../../update/status.ts';
import { UserError } from '../../user-error.ts';
import { type Gateway, ORDER_SETTING } from '../gateway.ts';

const ORDER_VERSION = 1;

const storedSchema = z.object({
  version: z.literal(ORDER_VERSION),
  order: z.object({
    nodes: z.array(z.int()).optional(),
    force: z.boolean().optional(),
    keyOnly: z.boolean().optional(),
    isMove: z.boolean().optional(),
    revoked: z.array(z.int()).optional(),
  }),
});

export class StoredOrder {
  /** As the database has it. */
  private text: string | undefined;

  constructor(private readonly gateway: Gateway) {
    this.text = JSON.stringify(gateway.store.settings.get(ORDER_SETTING));
  }

  get exists(): boolean {
    return this.text !== undefined;
  }

  read(): UpdateOrder {
    const stored = storedSchema.safeParse(JSON.parse(this.text!)).data;
    if (!stored) throw new UserError('Its order is damaged, or was stored by a newer release.');
    return stored.order;
  }

  /** A write that fails is tried again at the next call. */
  keep(order: UpdateOrder | undefined): void {
    const { settings } = this.gateway.store;
    const stored = order && { version: ORDER_VERSION, order };
    const text = JSON.stringify(stored);
    const write = (): void => (stored ? settings.put(ORDER_SETTING, stored) : settings.delete(ORDER_SETTING));
    if (text !== this.text && this.gateway.tryWrite(write)) this.text = text;
  }
}
