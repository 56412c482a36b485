const ERASED = '\xff';
const PAGE_BYTES = 4096;
const footprint = ({ text }) => 32 + 4 * Math.ceil(text.length / 4);
const sizeOf = (entries) => entries.reduce((sum, entry) => sum + footprint(entry), 0);

/** Espruino's Storage as in jsflash.c: bytes take one write, and erased files hold their space until a compaction. */
export class VirtualStorage {
  compactions = 0;
  /** Where the last compaction began to rewrite pages. */
  rewrittenFrom: number | undefined;
  /** Told of each file that a compaction moves. */
  onMove: ((name: string) => void) | undefined;
  /** In the order of their addresses. An erased file has no name. */
  private entries: { name?: string; text: string }[] = [];

  constructor(private readonly totalBytes = 224 * PAGE_BYTES) {
    // Espruino's need no `this`.
    for (const name of ['read', 'write', 'erase', 'compact']) this[name] = this[name].bind(this);
  }

  get files() {
    return new Map(this.entries.filter(({ name }) => name).map(({ name, text }) => [name!, text]));
  }

  /** Of the file's header. */
  addressOf(name: string) {
    return sizeOf(this.entries.slice(0, this.entries.indexOf(this.find(name)!)));
  }

  read(name: string, offset = 0, length = Infinity) {
    return this.find(name)?.text.slice(offset, offset + length);
  }

  readJSON(name: string) {
    try {
      return JSON.parse(this.read(name)!);
    } catch {
      return undefined;
    }
  }

  writeJSON(name: string, value: unknown) {
    return this.write(name, JSON.stringify(value));
  }

  write(name: string, data: string, offset = 0, size = data.length) {
    if (!offset && this.read(name) === data) return true;
    if (!offset) {
      this.erase(name);
      const blank = { name, text: ERASED.repeat(size) };
      if (footprint(blank) > this.getStats().freeBytes) this.compact();
      if (footprint(blank) <= this.getStats().freeBytes) this.entries.push(blank);
    }
    const file = this.find(name);
    if (!file) throw new Error('Unable to find or create file');
    if (file.text.substr(offset, data.length) !== ERASED.repeat(data.length))
      throw new Error('File already written with different data');
    file.text = file.text.slice(0, offset) + data + file.text.slice(offset + data.length);
    return true;
  }

  erase(name: string) {
    delete this.find(name)?.name;
  }

  /** Starts at the last header that lies on a page start and not behind the first erased file. */
  compact() {
    const firstErased = this.entries.findIndex(({ name }) => !name);
    if (firstErased < 0) return;
    this.compactions++;
    const addresses = this.entries.map((_, index) => sizeOf(this.entries.slice(0, index)));
    this.rewrittenFrom = addresses
      .slice(0, firstErased + 1)
      .findLast((address) => address % PAGE_BYTES === 0);
    const moved = this.entries.slice(firstErased).filter(({ name }) => name);
    this.entries = [...this.entries.slice(0, firstErased), ...moved];
    for (const { name } of moved) this.onMove?.(name!);
  }

  getStats() {
    const { totalBytes } = this;
    const fileBytes = sizeOf(this.entries.filter(({ name }) => name));
    const trashBytes = sizeOf(this.entries) - fileBytes;
    return { totalBytes, fileBytes, trashBytes, freeBytes: totalBytes - fileBytes - trashBytes };
  }

  private find(name: string) {
    return this.entries.find((entry) => entry.name === name);
  }
}
