import type { HashInput, Launch, UpdateBoard } from '../update-board.ts';

declare const E: {
  CRC32(text: string): number;
  enableWatchdog(timeoutSeconds: number, automatic: boolean): void;
  toString(bytes: Uint8Array | string[]): string;
  toUint8Array(input: string | HashInput): Uint8Array;
};
declare const ESP32: { getWakeupCause(): number };
declare const global: { $launch?: Launch };
declare function require(name: 'crypto'): { SHA256(input: HashInput): ArrayBuffer };
declare function require(name: 'Storage'): Pick<UpdateBoard, 'read' | 'write' | 'erase' | 'compact'> & {
  getStats(): { totalBytes: number; fileBytes: number };
};

/** Undefined where the program was started without the loader. */
export const readLaunch = (): Launch | undefined => global.$launch;

export function openUpdateBoard(): UpdateBoard {
  const storage = require('Storage');
  return {
    read: storage.read,
    copy: (name, offset, length) => E.toString([storage.read(name, offset, length) || '']),
    write: storage.write,
    erase: storage.erase,
    compact: storage.compact,
    roomBytes() {
      const stats = storage.getStats();
      return stats.totalBytes - stats.fileBytes;
    },
    checksum: E.CRC32,
    sha256: (input) => require('crypto').SHA256(input),
    bytesOf: E.toUint8Array,
    textOf: E.toString,
    hasSlept: () => typeof ESP32 !== 'undefined' && ESP32.getWakeupCause() > 0,
    startWatchdog: (timeoutMs) => E.enableWatchdog(timeoutMs / 1000, false),
  };
}
