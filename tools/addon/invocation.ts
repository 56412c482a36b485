// Turns the add-on's options into a run of `hearthmesh up`. home-assistant/config.yaml declares them.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { prettifyError, z } from 'zod';
import { UserError } from '../user-error.ts';
import { providedBroker } from './supervisor.ts';

const INGRESS_PORT = 8099;
/** Ingress comes from here, once Home Assistant has signed the user in. Other add-ons have other addresses. */
const SUPERVISOR_ADDRESS = '172.30.32.2';

export const optionsSchema = z.object({
  network_file: z.string().min(1),
  serial_port: z.string().optional(),
  virtual: z.boolean(),
  token: z.string().optional(),
  mqtt_url: z.string().optional(),
  mqtt_username: z.string().optional(),
  mqtt_password: z.string().optional(),
});

/** What the Supervisor gives an add-on. */
export interface Surroundings {
  /** Private to the add-on. It holds options.json. */
  dataFolder: string;
  /** The user can edit its files. */
  configFolder: string;
  supervisorUrl: string;
  supervisorToken: string;
}

export interface Invocation {
  words: string[];
  /** Secrets go here, and not among the words. */
  environment: Record<string, string>;
}

function readOptions(path: string): z.infer<typeof optionsSchema> {
  try {
    return optionsSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch (error) {
    // JSON.parse quotes the text, which may hold a password.
    const cause = error instanceof z.ZodError ? prettifyError(error) : 'The file is missing, or is not JSON.';
    throw new UserError(`Cannot read the add-on's options in ${path}.\n${cause}`);
  }
}

export async function upInvocation(surroundings: Surroundings): Promise<Invocation> {
  const { dataFolder, configFolder, supervisorUrl, supervisorToken } = surroundings;
  const options = readOptions(join(dataFolder, 'options.json'));
  const networkPath = join(configFolder, options.network_file);
  if (!existsSync(networkPath))
    throw new UserError(
      `There is no ${options.network_file} in this add-on's configuration folder, whose name ends in _hearthmesh. ` +
        'Copy the network file and its key file there.',
    );
  const { url, username, password } = options.mqtt_url
    ? { url: options.mqtt_url, username: options.mqtt_username, password: options.mqtt_password }
    : await providedBroker(supervisorUrl, supervisorToken);
  const realBoards = ['--data-dir', join(dataFolder, 'gateway')];
  if (options.serial_port) realBoards.push('--port', options.serial_port);
  return {
    words: [
      ...['up', networkPath, '--mqtt', url],
      ...['--http-host', '0.0.0.0', '--http-port', `${INGRESS_PORT}`],
      ...['--auth-proxy', SUPERVISOR_ADDRESS, '--allow-frame', 'self'],
      ...(options.virtual ? ['--virtual'] : realBoards),
    ],
    environment: {
      // The container's home is new at each start, and an update sends less if it knows what was sent before.
      HEARTHMESH_CACHE: join(dataFolder, 'cache'),
      ...(username && { HEARTHMESH_MQTT_USERNAME: username }),
      ...(password && { HEARTHMESH_MQTT_PASSWORD: password }),
      ...(options.token && { HEARTHMESH_TOKEN: options.token }),
    },
  };
}
