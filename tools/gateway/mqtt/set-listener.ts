import { UserError } from '../../user-error.ts';
import type { Gateway } from '../gateway.ts';
import type { Log } from '../log.ts';
import type { BrokerConnection } from './connection.ts';
import { versioned } from './payloads.ts';
import { networkTopic, nodeTopic } from './topics.ts';

const MOST_PAYLOAD_BYTES = 2048;

function parseSettings(payload: Buffer, key: string | undefined): [key: string, value: unknown][] {
  if (payload.length > MOST_PAYLOAD_BYTES)
    throw new UserError(`A command has at most ${MOST_PAYLOAD_BYTES} bytes.`);
  if (key !== undefined) return [[key, payload.toString()]];
  try {
    const settings: unknown = JSON.parse(payload.toString());
    if (settings && typeof settings === 'object' && !Array.isArray(settings)) return Object.entries(settings);
  } catch {
    // The error below says what would do.
  }
  throw new UserError('Send a JSON object, such as {"light": "ON"}.');
}

/** Obeys `<node>/set` and `<node>/set/<key>`, and answers at `<node>/result`. */
export function listenForSets(gateway: Gateway, connection: BrokerConnection, log: Log): void {
  const { network } = gateway;
  const nodesByTopic = new Map(network.nodes.map(({ id }) => [nodeTopic(network, id), id]));

  function obey(topic: string, payload: Buffer): void {
    const [, base, keyInTopic] = /^(hearthmesh\/[^/]+\/[^/]*)\/set(?:\/(.*))?$/s.exec(topic) ?? [];
    // An empty payload is how a retained message is cleared.
    if (base === undefined || payload.length === 0) return;
    const answer = (fields: object): void => void connection.publish(`${base}/result`, versioned(fields));

    function refuse(error: unknown, fields: object = {}): void {
      if (!(error instanceof UserError)) throw error;
      log.warn(`${topic}: ${error.message}`, { type: 'set', topic });
      answer({ ...fields, status: 'failed', reason: 'invalid', error: error.message });
    }

    try {
      const node = nodesByTopic.get(base);
      if (node === undefined) throw new UserError('There is no such node.');
      for (const [key, value] of parseSettings(payload, keyInTopic)) {
        const asked = { key, value };
        gateway.set(node, key, value).then(
          ({ status, cause }) =>
            answer(
              status === 'applied'
                ? { ...asked, status: 'confirmed' }
                : { ...asked, status: 'failed', reason: status, cause },
            ),
          (error: unknown) => refuse(error, asked),
        );
      }
    } catch (error) {
      refuse(error);
    }
  }

  connection.on('connect', () => connection.subscribe(`${networkTopic(network)}/+/set/#`));
  connection.on('message', obey);
}
