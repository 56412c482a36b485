import { type Command, InvalidArgumentError, Option } from 'commander';
import { LOG_FORMATS, LOG_LEVELS } from '../../gateway/log.ts';
import { DURATION_FORM, readDuration } from '../../network/text/duration.ts';
import { PORT_OPTION } from '../board-port.ts';
import { BOARDS_OPTION } from '../run-options.ts';
import { addDashboardOptions, type DashboardFlags } from './dashboard-options.ts';
import { portArgument } from './ports.ts';

export const DEFAULT_MQTT_PORT = 1883;
const SHORTEST_KEEP_MS = 24 * 3_600_000;

export const DATA_DIR_OPTION = [
  '--data-dir <folder>',
  "the gateway's folder (default: <network>.data)",
] as const;

export interface UpOptions extends DashboardFlags {
  virtual?: boolean;
  speed?: number;
  boards?: string;
  port?: string;
  dataDir?: string;
  keep?: number;
  mqtt?: string;
  mqttPort?: number;
  mqttCa?: string;
  mqttCert?: string;
  mqttKey?: string;
  discoveryPrefix?: string;
  log: (typeof LOG_FORMATS)[number];
  logLevel: (typeof LOG_LEVELS)[number];
}

function speedArgument(text: string): number {
  const speed = Number(text);
  if (speed > 0 && Number.isFinite(speed)) return speed;
  throw new InvalidArgumentError('The speed is a number above 0: at 60, a virtual minute takes a second.');
}

function keepArgument(text: string): number {
  const keepMs = readDuration(text) ?? 0;
  if (keepMs >= SHORTEST_KEEP_MS) return keepMs;
  throw new InvalidArgumentError(`Write ${DURATION_FORM}, of at least 1d.`);
}

function prefixArgument(text: string): string {
  if (/^[\w-]+(\/[\w-]+)*$/.test(text)) return text;
  throw new InvalidArgumentError('Write a topic of letters, digits, _ and -, such as homeassistant.');
}

export function addUpOptions(command: Command): Command {
  const ownBroker = (flags: string, description: string): Option =>
    new Option(flags, description).conflicts('mqttPort');
  return addDashboardOptions(command)
    .option(...PORT_OPTION)
    .option('--virtual', 'run the built firmware on virtual boards, by default in a throwaway folder')
    .option(
      '--speed <factor>',
      'how many times faster than the wall clock virtual time runs (default: 1)',
      speedArgument,
    )
    .option(...BOARDS_OPTION)
    .option(...DATA_DIR_OPTION)
    .option('--keep <duration>', 'how long readings are kept (default: 730d)', keepArgument)
    .addOption(
      ownBroker('--mqtt <url>', 'your broker, such as mqtt://host:1883; without it, one runs on loopback'),
    )
    .addOption(ownBroker('--mqtt-ca <file>', "the certificate that signed the broker's"))
    .addOption(ownBroker('--mqtt-cert <file>', 'a client certificate'))
    .addOption(ownBroker('--mqtt-key <file>', "the client certificate's key"))
    .option('--mqtt-port <port>', `the embedded broker's port (default: ${DEFAULT_MQTT_PORT})`, portArgument)
    .option('--discovery-prefix <topic>', "Home Assistant's (default: homeassistant)", prefixArgument)
    .addOption(
      new Option('--log <format>', 'json writes an object a line').choices(LOG_FORMATS).default('text'),
    )
    .addOption(
      new Option('--log-level <level>', 'notice leaves out readings, and warn all but warnings')
        .choices(LOG_LEVELS)
        .default('info'),
    );
}
