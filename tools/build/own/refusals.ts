// What a user's code and its modules may not use: what the board lacks, and what would break the firmware.
import { BOARD_APIS, type OwnTarget } from './board-api.ts';

const ON_SOME_BOARDS =
  /^([A-H]\d\d?|(I2C|SPI|Serial|LED|BTN)\d|LED|BTN|ESP32|ESP8266|NodeMCU|NRF|Graphics|Puck|Pixl|Bangle)$/;
const ON_EVERY_BOARD = ['I2C1', 'Serial'];

const STOPS_FIRMWARE = 'would stop the firmware';
const OPENS_CONSOLE = 'could open the console, which gives away the network key';
const NEEDS_IDE = "needs the compiler of Espruino's IDE";
const NEEDS_NETWORK = 'needs Wi-Fi or a network stack, which a node does not run';

/** By the global, the `owner.member` or the built-in module. */
const REASONS = new Map(
  Object.entries({
    "is the radio's bus. Use `new SPI()`": ['SPI1'],
    "is the console's port. Use `new Serial()`, or Serial2 on an ESP32": ['Serial1'],
    "would upset the firmware's clock": ['setTime', 'E.setClock'],
    "would undo the firmware's own setting": ['echo', 'E.enableWatchdog', 'E.kickWatchdog'],
    "would remove the firmware's listeners": ['E.removeAllListeners', 'process.removeAllListeners'],
    "would sleep without saving the node's state": [
      'ESP32.deepSleep',
      'ESP32.deepSleepExt0',
      'ESP32.deepSleepExt1',
    ],
    [STOPS_FIRMWARE]: ['reset', 'load', 'save', 'E.setBootCode', 'Storage.eraseAll', 'Flash', 'fs'],
    [OPENS_CONSOLE]: ['E.setConsole', 'NRF.wake', 'ESP32.enableBLE', 'ESP32.enableWifi', 'TelnetServer'],
    [NEEDS_IDE]: ['E.compiledC', 'E.asm'],
    [NEEDS_NETWORK]: ['Wifi', 'NetworkJS', 'http', 'net', 'tls', 'dgram'],
  }).flatMap(([reason, names]) => names.map((name) => [name, reason])),
);
const REFUSED_MODULES = ['Flash', 'fs', 'TelnetServer', 'Wifi', 'NetworkJS', 'http', 'net', 'tls', 'dgram'];

const pinNumber = (name: string): number => Number(/^D(0|[1-9]\d?)$/.exec(name)?.[1] ?? NaN);

/** Of the globals that the firmware's own allow-list leaves out. */
export function boardHas({ platform }: OwnTarget, name: string): boolean {
  const { highestPin, globals } = BOARD_APIS[platform];
  return pinNumber(name) <= highestPin || globals.includes(name) || ON_EVERY_BOARD.includes(name);
}

const withReason = (name: string, shown = name): string | undefined =>
  REASONS.has(name) ? `\`${shown}\` ${REASONS.get(name)}.` : undefined;

export function globalRefusal(target: OwnTarget, name: string): string | undefined {
  if (REASONS.has(name) && !REFUSED_MODULES.includes(name)) return withReason(name);
  if (target.radioPins.includes(pinNumber(name)))
    return `\`${name}\` is wired to the radio. Use another pin.`;
  if (ON_SOME_BOARDS.test(name) && !boardHas(target, name))
    return `this node's board, ${target.boardTitle}, has no \`${name}\`. Use another board, or code that does without it.`;
  if (target.restsFlash && name === 'Serial')
    return `\`Serial\` would call back while the flash of a sleeping ${target.boardTitle} is powered down. Keep the node awake.`;
  return undefined;
}

export const memberRefusal = (owner: string, member: string): string | undefined =>
  withReason(`${owner}.${member}`);

export const moduleRefusal = (name: string): string | undefined =>
  REFUSED_MODULES.includes(name) ? withReason(name, `require("${name}")`) : undefined;
