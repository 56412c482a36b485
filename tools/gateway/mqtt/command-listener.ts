import type { NodeCommand } from '../../../firmware/commands/manifest.ts';
import type { CommandResult } from '../../host-link/commands.ts';
import { readDuration } from '../../network/text/duration.ts';
import { quote } from '../../network/text/problems.ts';
import { UserError } from '../../user-error.ts';
import type { Gateway } from '../gateway.ts';
import type { Log } from '../log.ts';
import type { RequestState } from '../updates/report.ts';
import type { BrokerConnection } from './connection.ts';
import { versioned } from './payloads.ts';
import { networkTopic, nodeTopic } from './topics.ts';
import type { UpdateEntities } from './update-entity.ts';

const MOST_PAYLOAD_BYTES = 2048;

function parseSettings(payload: Buffer, key: string | undefined): [key: string, value: unknown][] {
  if (key !== undefined) return [[key, payload.toString()]];
  try {
    const settings: unknown = JSON.parse(payload.toString());
    if (settings && typeof settings === 'object' && !Array.isArray(settings)) return Object.entries(settings);
  } catch {
    // The error below says what would do.
  }
  throw new UserError('Send a JSON object, such as {"light": "ON"}.');
}

function parseCommand(name: string | undefined, text: string): NodeCommand {
  if (name === 'reboot') return { type: 'reboot' };
  if (name === 'read') return { type: 'readNow' };
  if (name !== 'interval') throw new UserError('The commands are reboot, read, interval and update.');
  const seconds = /^\s*\d+(\.\d+)?\s*$/.test(text) ? Number(text) : (readDuration(text) ?? NaN) / 1000;
  if (Number.isNaN(seconds))
    throw new UserError(`An interval is in seconds, or such as 5m, not ${quote(text)}.`);
  return { type: 'setInterval', seconds };
}

/** Obeys `<node>/set`, `<node>/set/<key>` and `<node>/command/<name>`, and answers at `<node>/result`. */
export function listenForCommands(
  gateway: Gateway,
  connection: BrokerConnection,
  log: Log,
  updateEntities?: UpdateEntities,
): void {
  function obey(topic: string, payload: Buffer): void {
    const [, base, verb, last] = /^(hearthmesh\/[^/]+\/[^/]*)\/(set|command)(?:\/(.*))?$/s.exec(topic) ?? [];
    // An empty payload is how a retained message is cleared.
    if (base === undefined || payload.length === 0) return;
    const answer = (fields: object): void => void connection.publish(`${base}/result`, versioned(fields));

    function refuse(error: unknown, fields: object = {}): void {
      if (!(error instanceof UserError)) throw error;
      log.warn(`${topic}: ${error.message}`, { type: 'set', topic });
      answer({ ...fields, status: 'failed', reason: 'invalid', error: error.message });
    }

    function report(asked: object, result: Promise<CommandResult>): void {
      result.then(
        ({ status, cause }) =>
          answer(
            status === 'applied'
              ? { ...asked, status: 'confirmed' }
              : { ...asked, status: 'failed', reason: status, cause },
          ),
        (error: unknown) => refuse(error, asked),
      );
    }

    function reportInstall(outcome: Promise<RequestState>): void {
      const asked = { command: last };
      outcome.then(
        (state) =>
          answer(
            state.status === 'refused'
              ? { ...asked, status: 'failed', reason: 'refused', error: state.error }
              : { ...asked, status: 'confirmed' },
          ),
        (error: unknown) => refuse(error, asked),
      );
    }

    try {
      const { network } = gateway;
      const node = network.nodes.find(({ id }) => nodeTopic(network, id) === base)?.id;
      if (node === undefined) throw new UserError('There is no such node.');
      if (payload.length > MOST_PAYLOAD_BYTES)
        throw new UserError(`A command has at most ${MOST_PAYLOAD_BYTES} bytes.`);
      if (verb === 'command' && last === 'update' && updateEntities)
        reportInstall(updateEntities.install(node, payload.toString()));
      else if (verb === 'command')
        report({ command: last }, gateway.command(node, parseCommand(last, payload.toString())));
      else
        for (const [key, value] of parseSettings(payload, last))
          report({ key, value }, gateway.set(node, key, value));
    } catch (error) {
      refuse(error);
    }
  }

  connection.on('connect', () => {
    for (const verb of ['set', 'command'])
      connection.subscribe(`${networkTopic(gateway.network)}/+/${verb}/#`);
  });
  connection.on('message', obey);
}
