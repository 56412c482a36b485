// What the broker has retained of whoever published under this network's name before.
import { UserError } from '../../user-error.ts';
import type { Gateway } from '../gateway.ts';
import type { BrokerConnection } from './connection.ts';
import { parseStatePayload } from './payloads.ts';
import { boardsTopic, bridgeTopic, networkTopic, nodeTopic } from './topics.ts';

/** Keeps a real gateway from publishing less than was published, and a virtual one from taking a real one's place. */
export class Predecessor {
  private isRead = false;
  private readonly knownTotals = new Set<string>();

  constructor(
    private readonly gateway: Gateway,
    private readonly connection: BrokerConnection,
    private readonly onConflict: (error: UserError) => void,
  ) {
    const topic = boardsTopic(gateway.network);
    connection.on('connect', () => {
      if (gateway.boards === 'virtual') connection.subscribe(topic);
      void connection.publish(topic, gateway.boards, true);
    });
    connection.on('message', (heardTopic, payload) => {
      if (heardTopic === topic && payload.toString() === 'real') this.giveWay('a real gateway');
    });
  }

  /** Call it at each connection, before anything is published. */
  async read(): Promise<void> {
    const { gateway } = this;
    const [boards, bridge] = [boardsTopic(gateway.network), bridgeTopic(gateway.network)];
    const isReal = gateway.boards === 'real';
    if (isReal && this.isRead) return;
    const retained = await this.connection.readRetained([
      boards,
      isReal ? `${networkTopic(gateway.network)}/+` : bridge,
    ]);
    if (!retained) return;
    if (retained.get(boards) === 'real') {
      if (isReal) this.recall(retained);
      else this.giveWay('a real gateway');
      // Release 0.1.0 does not say which boards it has.
    } else if (!this.isRead && retained.get(bridge) === 'online') this.giveWay('a running gateway');
    this.isRead = true;
  }

  /** A total from the folder may be a backup's. Home Assistant would take it for a new meter, and count it again. */
  isTotalInDoubt(node: number, key: string): boolean {
    return this.gateway.isFromEarlierRun(node, key) && !this.knownTotals.has(`${node}/${key}`);
  }

  private recall(retained: Map<string, string>): void {
    const { gateway } = this;
    for (const { id } of gateway.network.nodes) {
      const published = parseStatePayload(retained.get(nodeTopic(gateway.network, id)), gateway.entities(id));
      if (!published) continue;
      gateway.recall(id, published);
      for (const [key, value] of Object.entries(published.values))
        if (value !== null) this.knownTotals.add(`${id}/${key}`);
    }
  }

  private giveWay(other: string): void {
    void this.connection.stop(false);
    this.onConflict(
      new UserError(
        `The broker shows ${other} under ${networkTopic(this.gateway.network)}, and virtual boards would overwrite its values. ` +
          'Leave out --mqtt, or give a copy of the network another name.',
      ),
    );
  }
}
