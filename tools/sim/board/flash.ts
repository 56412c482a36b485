import { PROGRAM_FILE, UPDATER_FILE } from '../../../firmware/update/files.ts';
import type { Platform } from '../../../hal/boards/platform.ts';
import type { VirtualStorage } from '../../../hal/mock/virtual-board.ts';
import { COUNTER_FLOOR_FILE } from '../../../protocols/link/frame-counter.ts';
import { storageBytes } from '../../build/storage-size.ts';
import { UPDATE_FILES } from '../../flash/updated-board.ts';
import type { Processor } from './processor.ts';

/** Assumed: programming a file's old header and its new one. Finding it, and its text, come on top. */
export const WRITE_MICROS = 10_000;
/** The shares of that time after which the old file is gone, and the new one's header is there. */
const OLD_ERASED = 0.25;
const HEADER_WRITTEN = 0.5;

/** Before any firmware runs, Espruino checks Storage and looks for eight boot files that a node does not have. */
const SCANS_AT_BOOT = 9;

/** What a node's code and settings are taken to need at least. The mock engine has no code to measure. */
export const LEAST_FIXED_BYTES = 32 * 1024;

/** Espruino's own words. */
export const STORAGE_FULL = 'Unable to find or create file';

const BLANK = '\xff';

/** What Espruino throws to the firmware. */
export class StorageError extends Error {}

interface Change {
  name: string;
  /** What a power cut leaves of the file, by the share of the change's time that has passed. */
  torn(progress: number): string | undefined;
  startMicros: number;
  micros: number;
}

const shareOf = (text: string, share: number): string => text.slice(0, Math.floor(text.length * share));

/** Espruino's `jsfWriteFile` erases the old file, writes a header with the full size, and then the text. */
function tornFile(
  before: string | undefined,
  text: string | undefined,
  progress: number,
): string | undefined {
  if (progress < OLD_ERASED) return before;
  if (progress < HEADER_WRITTEN || text === undefined) return undefined;
  return shareOf(text, (progress - HEADER_WRITTEN) / (1 - HEADER_WRITTEN)).padEnd(text.length, BLANK);
}

const overlay = (file: string, text: string, offset: number): string =>
  file.slice(0, offset) + text + file.slice(offset + text.length);

/** A board's Storage. Firmware pays for each change in time; from outside a handler it is free. */
export class Flash implements VirtualStorage {
  readonly files = new Map<string, string>();
  /** The `storageFull` events under way. */
  shortages = 0;
  /** Called as firmware begins its next write, with the board's own time. */
  onNextWrite: ((startMicros: number) => void) | undefined;
  /** Called for every write and erasure by firmware, with the board's own time. */
  onChange: ((name: string, startMicros: number, micros: number) => void) | undefined;
  isPoweredDown = false;
  /** A handler runs ahead of virtual time, so these may yet turn out not to have happened. */
  private recent: Change[] = [];

  /** Of files' headers, since power was first applied. */
  headerReads = 0;
  private compactions = 0;
  private fixedBytes = LEAST_FIXED_BYTES;
  /** Storage only appends, so replaced files fill it until a compaction. */
  private appendedBytes = 0;
  private headers = 0;
  /** The files that the running firmware has its functions in. */
  private codeInUse: string[] = [];
  /** By name: how many headers lie up to and including that file's. */
  private readonly places = new Map<string, number>();

  constructor(
    private readonly processor: Processor,
    private readonly platform: Pick<Platform, 'storageBytes' | 'flash' | 'keepsRam'>,
    private readonly onPowerChange: () => void = () => {},
  ) {}

  /** Beyond the board's own sleep current. */
  get microamps(): number {
    return this.isPoweredDown ? 0 : (this.platform.flash.standbyMicroamps ?? 0);
  }

  setPoweredDown(isDown: boolean): void {
    if (isDown === this.isPoweredDown) return;
    this.isPoweredDown = isDown;
    this.onPowerChange();
  }

  /** Writes then throw, after they have erased the old file. */
  get isFull(): boolean {
    return this.shortages > 0;
  }

  /** Of the erase cycles that the part is rated for. Each compaction erases the first page after the code. */
  get wornShare(): number {
    return (this.compactions + this.appendedBytes / this.spareBytes) / this.platform.flash.eraseCycles;
  }

  get totalBytes(): number {
    return this.platform.storageBytes;
  }

  get fileBytes(): number {
    return storageBytes(Object.fromEntries(this.files));
  }

  readonly read = (name: string): string | undefined => {
    this.find(name);
    if (this.processor.isInHandler && this.codeInUse.length === 0 && name.startsWith(PROGRAM_FILE))
      this.codeInUse = [name, name.replace(PROGRAM_FILE, UPDATER_FILE)];
    return this.files.get(name);
  };

  /** The interpreter's own searches, before it runs any firmware. */
  boot(): void {
    this.codeInUse = [];
    this.scan(SCANS_AT_BOOT * this.headers);
  }

  countDeadFiles(): number {
    this.scan(this.headers);
    return this.headers - this.files.size;
  }

  compact(): void {
    const { pageBytes, eraseMs, writeMicrosPerByte } = this.platform.flash;
    // Code that does not end on a page boundary is rewritten too.
    const pages = Math.ceil((this.fixedBytes + this.appendedBytes) / pageBytes);
    this.scan(2 * this.headers);
    this.processor.wait(pages * eraseMs * 1000 + this.fixedBytes * writeMicrosPerByte);
    this.compactions++;
    const before = new Map(this.places);
    this.layOut();
    // Only the nRF52's port follows code that a compaction moves.
    const moved = this.codeInUse.find((name) => this.places.get(name) !== before.get(name));
    if (moved && !this.platform.keepsRam) throw new Error(`A compaction moved ${moved} while it ran`);
  }

  readonly write = (name: string, text: string): void => {
    if (this.processor.isInHandler) this.create(name, text, text.length);
    else this.put(name, text);
  };

  writePart(name: string, text: string, offset: number, size: number): void {
    if (offset === 0) return this.create(name, text, size || text.length);
    this.find(name);
    const before = this.files.get(name);
    if (before === undefined || this.isFull) throw new StorageError(STORAGE_FULL);
    if (offset + text.length > before.length) throw new StorageError('Too much data for file size');
    if (before.slice(offset, offset + text.length) !== BLANK.repeat(text.length))
      throw new StorageError('File already written with different data');
    this.files.set(name, overlay(before, text, offset));
    this.spend(name, Math.ceil(text.length * this.platform.flash.writeMicrosPerByte), (progress) =>
      overlay(before, shareOf(text, progress), offset),
    );
  }

  private create(name: string, text: string, size: number): void {
    if (size === 0) throw new StorageError("Can't create zero length file");
    this.find(name);
    this.scan(this.headers);
    const { onNextWrite } = this;
    this.onNextWrite = undefined;
    onNextWrite?.(this.processor.nowMicros);
    const file = text.padEnd(size, BLANK);
    const fits = !this.isFull && this.makeRoom(name, storageBytes({ [name]: file }));
    this.change(name, fits ? file : undefined, size - text.length);
    if (!fits) throw new StorageError(STORAGE_FULL);
  }

  readonly erase = (name: string): void => {
    if (!this.processor.isInHandler) return this.put(name, undefined);
    this.find(name);
    if (this.files.has(name)) this.change(name, undefined, 0);
  };

  /** The processor has stopped: the change under way is torn, and later ones never began. */
  interrupt(nowMicros: number): void {
    for (const change of this.recent.splice(0).reverse()) {
      const progress = (nowMicros - change.startMicros) / change.micros;
      if (progress < 1) this.store(change.name, change.torn(progress));
    }
  }

  private change(name: string, text: string | undefined, blankBytes: number): void {
    if (this.codeInUse.includes(name)) throw new Error(`${name} was erased while it ran`);
    const before = this.files.get(name);
    const bytes = text === undefined ? 0 : storageBytes({ [name]: text });
    this.appendedBytes += bytes;
    // The order of the files is their order in the flash.
    this.files.delete(name);
    this.store(name, text);
    if (text !== undefined) this.places.set(name, ++this.headers);
    const micros = WRITE_MICROS + Math.max(0, bytes - blankBytes) * this.platform.flash.writeMicrosPerByte;
    this.spend(name, micros, (progress) => tornFile(before, text, progress));
  }

  private spend(name: string, micros: number, torn: Change['torn']): void {
    const change = { name, torn, startMicros: this.processor.nowMicros, micros };
    this.recent.push(change);
    this.onChange?.(name, change.startMicros, micros);
    this.processor.wait(micros);
    this.processor.atOwnTime(() => (this.recent = this.recent.filter((other) => other !== change)));
  }

  /** Compacts if the bytes do not fit. False if they will not then either. */
  private makeRoom(name: string, bytes: number): boolean {
    if (this.appendedBytes + bytes <= this.spareBytes) return true;
    this.compact();
    return bytes - (this.files.get(name)?.length ?? 0) <= this.totalBytes - this.fileBytes;
  }

  private get spareBytes(): number {
    return this.platform.storageBytes - this.fixedBytes;
  }

  private find(name: string): void {
    this.scan((this.files.has(name) && this.places.get(name)) || this.headers);
  }

  private scan(headers: number): void {
    if (!this.processor.isInHandler) return;
    if (this.isPoweredDown) throw new Error('Storage was used while its chip was powered down');
    this.headerReads += headers;
    this.processor.wait(headers * this.platform.flash.headerReadMicros);
  }

  /** As `flash` does it: what updates have left goes, and the node's state ends up behind the code. */
  install(files: Record<string, string>): void {
    const kept = [...this.files].filter(
      ([name]) => !(name in files) && !UPDATE_FILES.includes(name) && name !== PROGRAM_FILE,
    );
    const { [COUNTER_FLOOR_FILE]: floor, ...fixed } = files;
    this.files.clear();
    for (const [name, text] of [...Object.entries(fixed), ...kept]) this.put(name, text);
    this.put(COUNTER_FLOOR_FILE, floor);
  }

  /** Leaves no replaced file behind. */
  private put(name: string, text: string | undefined): void {
    this.store(name, text);
    this.layOut();
  }

  private layOut(): void {
    this.fixedBytes = Math.max(LEAST_FIXED_BYTES, this.fileBytes);
    this.appendedBytes = this.headers = 0;
    for (const name of this.files.keys()) this.places.set(name, ++this.headers);
  }

  private store(name: string, text: string | undefined): void {
    if (text === undefined) this.files.delete(name);
    else this.files.set(name, text);
  }
}
