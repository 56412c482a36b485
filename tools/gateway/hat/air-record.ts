// Where the nodes were last heard, kept in the database without the key.
import { isFile } from '../../build/own/sources.ts';
import { airOf } from '../../build/settings-files.ts';
import { derive, everyNetworkKey, type Keys } from '../../network/keys.ts';
import type { Network } from '../../network/model.ts';
import { UserError } from '../../user-error.ts';
import type { Gateway } from '../gateway.ts';

const AIR_SETTING = 'hatAir';
const AIR_VERSION = 1;
const PRINT_BYTES = 8;

/** What radios must share to hear each other. */
export interface SharedAir extends Pick<Network, 'protocol' | 'routerFile' | 'radio'> {
  keyPrint: string;
}

export interface AirRecord {
  at: SharedAir;
  /** While a move can still be undone. */
  before?: SharedAir;
}

/** What a coordinator is started with. */
export interface Tuning {
  network: Network;
  key: Uint8Array;
}

const printOf = (key: Uint8Array): string => derive(key, 'key print').toString('hex', 0, PRINT_BYTES);

export function airUnder({ network: { protocol, routerFile, radio }, key }: Tuning): SharedAir {
  return { protocol, routerFile, radio, keyPrint: printOf(key) };
}

const onAir = (network: Network, { protocol, routerFile, radio }: SharedAir): Network => ({
  ...network,
  protocol,
  routerFile,
  radio,
});

const isSameChannel = (one: Network, other: Network): boolean => airOf(one)[0] === airOf(other)[0];

export const isOnAir = ({ network, key }: Tuning, air: SharedAir): boolean =>
  printOf(key) === air.keyPrint && isSameChannel(network, onAir(network, air));

/** The file's network, but on that air. Undefined if its key or its router is gone. */
export function tuningFor(network: Network, keys: Keys, air: SharedAir): Tuning | undefined {
  const key = everyNetworkKey(keys).find((each) => printOf(each) === air.keyPrint);
  const former = onAir(network, air);
  if (key && isSameChannel(network, former)) return { network, key };
  return key && (!air.routerFile || isFile(air.routerFile)) ? { network: former, key } : undefined;
}

export function readAirRecord({ store }: Gateway): AirRecord | undefined {
  const stored = store.settings.get(AIR_SETTING) as (AirRecord & { version: number }) | undefined;
  if (stored && stored.version !== AIR_VERSION)
    throw new UserError(`${store.folder} holds a hat's channel in a newer format. Upgrade Hearthmesh.`);
  return stored && { at: stored.at, before: stored.before };
}

export function writeAirRecord(gateway: Gateway, record: AirRecord | undefined): void {
  const { settings } = gateway.store;
  gateway.tryWrite(() =>
    record ? settings.put(AIR_SETTING, { version: AIR_VERSION, ...record }) : settings.delete(AIR_SETTING),
  );
}
