// The order of the writes is what makes an upload safe to cut: see docs/internals/upload.md. No Node API is used here.
import { type NodeSettings, SETTINGS_FILE } from '../../firmware/settings.ts';
import { SLEEP_FILE } from '../../firmware/snapshot.ts';
import { OUTPUTS_FILE, PADDING_FILE, PROGRAM_FILE } from '../../firmware/update/files.ts';
import { COUNTER_FLOOR_FILE } from '../../protocols/link/frame-counter.ts';
import { CODE_FILE } from '../build/start-files.ts';
import { storageBytes } from '../build/storage-size.ts';
import { pause } from '../host-link/console.ts';
import { UserError } from '../user-error.ts';
import { type BoardIdentity, checkIdentity, type ExpectedBoard, identify } from './identify.ts';
import { compact, padToPage, readStats } from './layout.ts';
import { armLoader, LOADER, reserveLoader } from './loader.ts';
import {
  readNodeState,
  readPresentNode,
  STATE_FILES,
  stateForAnotherNode,
  stateSavedAgain,
} from './node-state.ts';
import { guardPresentOutputs } from './outputs.ts';
import {
  checkMemory,
  checkSpace,
  counterLeadSeconds,
  KEY_CHANGE_NOTICE,
  keyRefusal,
  leadNotice,
  leadRefusal,
  LONGEST_LEAD_SECONDS,
  type MemoryNeed,
} from './refusals.ts';
import { quietLine, type Repl, stringSource } from './repl.ts';
import { restart } from './restart.ts';
import { readFile, verifyFiles, writeFile } from './storage.ts';
import { keepRunningSettings, UPDATE_FILES } from './updated-board.ts';
import {
  blocksGainedBy,
  closeWirelessConsoles,
  type RadioChange,
  radioChanges,
  readRadios,
} from './wireless.ts';
import { wakeStorage } from './xiao.ts';

export { PROGRAM_FILE };

type Files = Record<string, string>;

/** Everything that Espruino runs by itself. */
const BOOT_FILES = [CODE_FILE, '.bootrst', '.varimg', '.bootPowerOn', '.boot0', '.boot1', '.boot2', '.boot3'];

/** For the Wi-Fi settings, and state files that grow. */
const SPARE_BYTES = 1024;
const WATCHDOG_SECONDS = 180;
/** Longer boot code is somebody else's, and might not fit in the board's RAM to be read. */
const LONGEST_LOADER_BYTES = 256;

export interface Image {
  board: ExpectedBoard;
  /** The bundle, one byte a character. */
  code: string;
  memory?: MemoryNeed;
  /** Sentences on what the board will not take by radio. */
  limits?: string[];
  /** The key file's path, if a board that holds another key is to be refused. */
  guardedKeyPath?: string;
  /** With those that `revoke` has replaced. A board that holds one is of this network. */
  ownKeys?: number[][];
  /** The other Storage files. Called during the upload, and must make the counter floor anew each time. */
  settingsFiles(): Files | Promise<Files>;
  /** Makes all later floors higher by this much, also those of the node that the board was. */
  advanceFloors?(seconds: number, formerId: number | undefined): void;
}

export interface UploadListener {
  /** A sentence for the user. */
  onStep?(text: string): void;
  /** A sentence that should outlast the steps. Without this, it is a step. */
  onNotice?(text: string): void;
  onProgress?(writtenBytes: number, totalBytes: number): void;
}

/** What `inspect` has found out, for the steps that change the board. */
interface Plan {
  draft: Files;
  doomed: string[];
  neededBytes: number;
  state: Files;
  isSameNode: boolean;
  keepsId: boolean;
  changesKey: boolean;
  formerId: number | undefined;
  /** By how much the board's frame counter is ahead of a new floor. */
  leadSeconds: number;
  /** Undefined on any other processor than an ESP32. */
  radioChanges: RadioChange[] | undefined;
}

/** Finds every reason to refuse while the old firmware is still whole. */
async function inspect(repl: Repl, image: Image, draft: Files): Promise<Plan> {
  const settings = JSON.parse(draft[SETTINGS_FILE]) as NodeSettings;
  const present = await readPresentNode(repl, image.ownKeys ?? [settings.key]);
  const changesKey = !!present && !present.hasSameKey;
  if (changesKey && image.guardedKeyPath) throw new UserError(keyRefusal(image.guardedKeyPath));

  const radios = await readRadios(repl);
  const changes = radios ? radioChanges(radios, !!repl.console.isBluetooth) : undefined;
  await checkMemory(repl, image.memory, blocksGainedBy(changes ?? []));

  const { files: state, counterLimit } = await readNodeState(repl);
  // A boot file of the image's own, such as a console lock, stays until it is replaced.
  const bootFiles = BOOT_FILES.filter((name) => !(name in draft));
  const doomed = [...bootFiles, PROGRAM_FILE, PADDING_FILE, ...UPDATE_FILES, SLEEP_FILE, COUNTER_FLOOR_FILE];
  const neededBytes =
    storageBytes({ ...draft, [PROGRAM_FILE]: image.code, [CODE_FILE]: LOADER }) + SPARE_BYTES;
  await checkSpace(repl, doomed, neededBytes);
  const leadSeconds = counterLeadSeconds(await image.settingsFiles(), counterLimit);
  if (leadSeconds > LONGEST_LEAD_SECONDS && !image.advanceFloors)
    throw new UserError(leadRefusal(leadSeconds));
  return {
    draft,
    doomed,
    neededBytes,
    state,
    isSameNode: !changesKey && present?.id === settings.id,
    keepsId: present?.id === settings.id,
    changesKey,
    formerId: present?.id,
    leadSeconds,
    radioChanges: changes,
  };
}

/** Only a reboot applies an ESP32's Wi-Fi settings, and makes it forget that it woke from a deep sleep. */
const canReboot = (repl: Repl, { board }: BoardIdentity): boolean =>
  board.startsWith('ESP32') && !repl.console.isBluetooth;

/** The radios' drivers take their memory from the variables, so the board's true total is known only afterwards. */
async function setRadios(
  repl: Repl,
  image: Image,
  changes: RadioChange[],
  say: (text: string) => void,
): Promise<void> {
  if (!changes.length) return closeWirelessConsoles(repl, changes, say);
  const loader = await readFile(repl, CODE_FILE, LONGEST_LOADER_BYTES);
  await closeWirelessConsoles(repl, changes, say);
  await checkMemory(repl, image.memory, 0).catch(async (error: unknown) => {
    if (loader) await writeFile(repl, CODE_FILE, loader);
    await repl.console.write(quietLine('load()'));
    throw error;
  });
}

/** From here until the loader is armed, the board boots to a bare prompt with its outputs off. */
async function removeFirmware(repl: Repl, { doomed, draft }: Plan, restartStatement: string): Promise<void> {
  const erase = (names: string[]): Promise<unknown> =>
    repl.run(`[${names.map(stringSource).join()}].forEach(f=>S.erase(f))`);
  await erase(doomed.filter((name) => !UPDATE_FILES.includes(name)));
  await keepRunningSettings(repl);
  await erase(UPDATE_FILES);
  if (OUTPUTS_FILE in draft) await writeFile(repl, OUTPUTS_FILE, draft[OUTPUTS_FILE]);
  // Also stops code that had run from .bootrst or .boot0 in spite of the first reset().
  await restart(repl, restartStatement);
}

/** Each is checked before the next is touched, so that one good copy is always left. */
async function writeState(repl: Repl, state: Files): Promise<void> {
  for (const [name, text] of Object.entries(state)) {
    await writeFile(repl, name, text);
    await verifyFiles(repl, { [name]: text });
  }
}

/** Leaves the files that never change at the front of Storage, and those that the firmware replaces behind them. */
async function writeNode(repl: Repl, image: Image, plan: Plan, listener: UploadListener): Promise<void> {
  // The state is written up to twice beside the copies that it replaces.
  if ((await readStats(repl)).freeBytes < plan.neededBytes + 2 * storageBytes(plan.state)) {
    listener.onStep?.('Compacting Storage.');
    await compact(repl);
  }
  const hasState = Object.keys(plan.state).length > 0;
  let { state } = plan;
  // Before the settings change, since they are the only sign of which node the state belongs to.
  if (hasState && !plan.isSameNode)
    await writeState(repl, (state = stateForAnotherNode(state, plan.keepsId)));

  const fixedFiles: Files = { [PROGRAM_FILE]: image.code, ...plan.draft };
  delete fixedFiles[COUNTER_FLOOR_FILE];
  delete fixedFiles[OUTPUTS_FILE];
  const totalBytes = Object.values(fixedFiles).join('').length;
  let writtenBytes = 0;
  const onWritten = (bytes: number): void => listener.onProgress?.((writtenBytes += bytes), totalBytes);
  onWritten(0);
  for (const [name, text] of Object.entries(fixedFiles)) await writeFile(repl, name, text, onWritten);
  await reserveLoader(repl);
  await padToPage(repl, [...STATE_FILES, OUTPUTS_FILE]);

  // An update replaces this one, so it too moves behind the code.
  if (OUTPUTS_FILE in plan.draft) {
    fixedFiles[OUTPUTS_FILE] = plan.draft[OUTPUTS_FILE];
    await repl.run(
      `S.erase("${OUTPUTS_FILE}");S.write("${OUTPUTS_FILE}",${stringSource(fixedFiles[OUTPUTS_FILE])})`,
    );
  }
  if (hasState) await writeState(repl, (state = stateSavedAgain(state)));
  await compact(repl);
  const floor = (await image.settingsFiles())[COUNTER_FLOOR_FILE];
  await writeFile(repl, COUNTER_FLOOR_FILE, floor);
  await verifyFiles(repl, { ...fixedFiles, ...state, [COUNTER_FLOOR_FILE]: floor });
  await armLoader(repl);
}

/**
 * Puts a node on a board whose prompt has answered `repl.knock`. `boot` then starts it.
 * A board that is refused keeps its files and its firmware.
 */
export async function upload(
  repl: Repl,
  image: Image,
  listener: UploadListener = {},
): Promise<BoardIdentity> {
  const say = (text: string): void => listener.onStep?.(text);
  const identity = await identify(repl);
  checkIdentity(identity, image.board);
  say(`Found Espruino ${identity.version} for ${identity.board}.`);
  await wakeStorage(repl, identity.board);

  const draft = await image.settingsFiles();
  // A node with outputs never reboots to sleep, so it has time for this.
  if (OUTPUTS_FILE in draft) await guardPresentOutputs(repl);
  // At once, before a battery node goes back to sleep. reset() leaves Storage alone, so it can be undone.
  await restart(repl, 'reset()');
  const reboot = canReboot(repl, identity) ? 'ESP32.reboot()' : undefined;
  const plan = await inspect(repl, image, draft).catch(async (error: unknown) => {
    // After load(), a node that had woken from a deep sleep would take up its old snapshot, counter and all.
    await repl.console.write(quietLine(reboot ?? 'load()'));
    throw error;
  });
  const notify = listener.onNotice ?? say;
  if (plan.changesKey) notify(KEY_CHANGE_NOTICE);
  for (const limit of image.limits ?? []) notify(limit);

  // A running watchdog cannot be stopped and outlives reset(), but Espruino can be told to feed it.
  const feedWatchdog = (): Promise<unknown> => repl.run(`E.enableWatchdog(${WATCHDOG_SECONDS},true)`);
  await feedWatchdog();
  // Any write may compact, and a power cut then can destroy the state: the next floor must cover for it.
  if (plan.leadSeconds > LONGEST_LEAD_SECONDS) {
    image.advanceFloors!(plan.leadSeconds, plan.formerId);
    notify(leadNotice(plan.leadSeconds));
  } else if (plan.leadSeconds > 0) {
    say(`Waiting ${plan.leadSeconds} s for the clock to pass the board's frame counter.`);
    await pause(plan.leadSeconds * 1000);
  }
  if (plan.radioChanges) await setRadios(repl, image, plan.radioChanges, say);
  await removeFirmware(repl, plan, reboot ?? 'reset()');
  // On an nRF52, reset() ends the feeding.
  if (!reboot) await feedWatchdog();
  await writeNode(repl, image, plan, listener);
  say('Written, and verified by checksum.');
  return identity;
}
