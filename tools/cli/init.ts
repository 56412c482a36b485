import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { SENSOR_TYPES } from '../../firmware/devices/index.ts';
import type { BoardName } from '../../hal/boards/index.ts';
import { schemaReference } from '../network/file/json-schema.ts';
import { createExclusively, loadOrCreateKey } from '../network/key-file.ts';
import { LORA_REGIONS, REGION_NAMES, type RegionName } from '../network/regions.ts';
import { UserError } from '../user-error.ts';
import { askRegion, parseRegion } from './region-choice.ts';

function boardAndRadio(region: RegionName | undefined): string {
  const board = (name: BoardName): string =>
    `board: ${name} # docs/reference/hardware.md lists the others; a node may name its own`;
  if (region === '2.4GHz') {
    return `${board('devkit-nrf24')}

radio:
  region: 2.4GHz
  dataRate: 250 # kbps; 1000 and 2000 reach less far`;
  }
  const regionLine = region
    ? `region: ${region} # one of ${LORA_REGIONS.join(', ')}; sets a legal frequency, bandwidth and power`
    : `# region: EU868 # choose yours before you flash: one of ${LORA_REGIONS.join(', ')}`;
  return `${board('lilygo-lora32')}

radio:
  ${regionLine}
  spreadingFactor: 7 # 7 to 12; each step reaches further and about doubles the time on air`;
}

const template = (
  region: RegionName | undefined,
): string => `# A Hearthmesh network. docs/reference/network-file.md describes every key.
version: 1
name: home
protocol: psr # routes through mains-powered nodes wherever it can
${boardAndRadio(region)}

# Roles: coordinator (one, plugged into the computer), fixed (mains),
# user (rechargeable, carried around) and battery (relays only when nothing else can).
nodes:
  - { id: 1, name: hub, role: coordinator, position: [0, 0] } # [x, y] in metres

  # With no sensors, a node relays and reports only its supply voltage.
  - { id: 2, name: kitchen, role: fixed, reportEvery: 5m, position: [6, 2], sensors: [] }

  - id: 3
    name: bedroom
    role: battery # this board lasts only days on one: "check" says how many
    chemistry: li-ion
    reportEvery: 10m
    position: [7, 5]
    floor: 1
    sensors:
      # The types are ${Object.keys(SENSOR_TYPES).join(', ')}: see docs/reference/sensors.md.
      - { type: ds18b20, name: temperature, pin: D13 }
      - { type: adc, name: light, pin: D36, range: [0, 100], unit: '%' }

# Real boards ignore this part and the positions: they find their own links.
simulation:
  building:
    walls:
      - { from: [4, -1], to: [4, 7], material: brick }
  # A link that you have measured replaces the one worked out from positions.
  # links:
  #   - { between: [hub, bedroom], delivery: 80% }
  # events:
  #   - { at: 2h, powerOff: kitchen }
  #   - { at: 3h, powerOn: kitchen }
`;

async function init(path: string, options: { region?: string }): Promise<void> {
  let region = options.region === undefined ? undefined : parseRegion(options.region);
  if (!region && process.stdin.isTTY && process.stdout.isTTY && !existsSync(path))
    region = await askRegion(process.stdin, process.stdout);
  mkdirSync(dirname(path), { recursive: true });
  const text = `# yaml-language-server: $schema=${schemaReference(path)}\n${template(region)}`;
  if (!createExclusively(path, text)) {
    throw new UserError(
      `${path} already exists, and is left as it is. Name another file: hearthmesh init FILE`,
    );
  }
  console.log(`Wrote ${path}.`);
  const { path: keyPath, created } = loadOrCreateKey(path);
  console.log(
    created
      ? `Wrote ${keyPath}, the network's secret key. Git ignores it, so back it up yourself.`
      : `Kept the key that was already in ${keyPath}.`,
  );
  if (!region) console.log(`No region was chosen. Set "region" in ${path} before you flash a board.`);
  const argument = /^[\w./\\:-]+$/.test(path) ? path : `"${path}"`;
  console.log(
    `Describe your nodes in the network file, then run:\n  hearthmesh check ${argument}\n  hearthmesh sim ${argument}`,
  );
}

export function registerInit(program: Command): void {
  program
    .command('init')
    .description('write a commented network file and a fresh key')
    .argument('[file]', 'the network file to create', 'network.yaml')
    .option('--region <name>', `whose radio rules apply: ${REGION_NAMES.join(', ')}; a terminal is asked`)
    .action(init);
}
