import type { Platform } from '../../../hal/boards/platform.ts';
import type { VirtualStorage } from '../../../hal/mock/virtual-board.ts';
import { storageBytes } from '../../build/storage-size.ts';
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

export class StorageFull extends Error {}

interface Change {
  name: string;
  before: string | undefined;
  text: string | undefined;
  startMicros: number;
  micros: number;
}

/** Espruino's `jsfWriteFile` erases the old file, writes a header with the full size, and then the text. */
function tornText({ before, text }: Change, progress: number): string | undefined {
  if (progress < OLD_ERASED) return before;
  if (progress < HEADER_WRITTEN || text === undefined) return undefined;
  const written = Math.floor((text.length * (progress - HEADER_WRITTEN)) / (1 - HEADER_WRITTEN));
  return text.slice(0, written).padEnd(text.length, '\xff');
}

/** A board's Storage. Firmware pays for each change in time; from outside a handler it is free. */
export class Flash implements VirtualStorage {
  readonly files = new Map<string, string>();
  /** The `storageFull` events under way. */
  shortages = 0;
  /** Called as firmware begins its next write, with the board's own time. */
  onNextWrite: ((startMicros: number) => void) | undefined;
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
  /** By name: how many headers lie up to and including that file's. */
  private readonly places = new Map<string, number>();

  constructor(
    private readonly processor: Processor,
    private readonly platform: Pick<Platform, 'storageBytes' | 'flash'>,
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

  readonly read = (name: string): string | undefined => {
    this.find(name);
    return this.files.get(name);
  };

  /** The interpreter's own searches, before it runs any firmware. */
  boot(): void {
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
    this.layOut();
  }

  readonly write = (name: string, text: string): void => {
    if (!this.processor.isInHandler) return this.install(name, text);
    this.find(name);
    this.scan(this.headers);
    const { onNextWrite } = this;
    this.onNextWrite = undefined;
    onNextWrite?.(this.processor.nowMicros);
    this.change(name, this.isFull ? undefined : text);
    if (this.isFull) throw new StorageFull(STORAGE_FULL);
  };

  readonly erase = (name: string): void => {
    if (!this.processor.isInHandler) return this.install(name, undefined);
    this.find(name);
    if (this.files.has(name)) this.change(name, undefined);
  };

  /** The processor has stopped: the change under way is torn, and later ones never began. */
  interrupt(nowMicros: number): void {
    for (const change of this.recent.splice(0).reverse()) {
      const progress = (nowMicros - change.startMicros) / change.micros;
      if (progress < 1) this.store(change.name, tornText(change, progress));
    }
  }

  private change(name: string, text: string | undefined): void {
    const micros = WRITE_MICROS + (text === undefined ? 0 : this.append(storageBytes({ [name]: text })));
    const change = {
      name,
      before: this.files.get(name),
      text,
      startMicros: this.processor.nowMicros,
      micros,
    };
    this.recent.push(change);
    this.store(name, text);
    if (text !== undefined) this.places.set(name, ++this.headers);
    this.processor.wait(micros);
    this.processor.atOwnTime(() => (this.recent = this.recent.filter((other) => other !== change)));
  }

  /** Gives the time to program the bytes, after the time of a compaction if they do not fit. */
  private append(bytes: number): number {
    if (this.appendedBytes + bytes > this.spareBytes) this.compact();
    this.appendedBytes += bytes;
    return bytes * this.platform.flash.writeMicrosPerByte;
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

  /** As `flash` does it, which leaves no replaced file behind. */
  private install(name: string, text: string | undefined): void {
    this.store(name, text);
    this.fixedBytes = Math.max(LEAST_FIXED_BYTES, storageBytes(Object.fromEntries(this.files)));
    this.layOut();
  }

  private layOut(): void {
    this.appendedBytes = this.headers = 0;
    for (const name of this.files.keys()) this.places.set(name, ++this.headers);
  }

  private store(name: string, text: string | undefined): void {
    if (text === undefined) this.files.delete(name);
    else this.files.set(name, text);
  }
}
