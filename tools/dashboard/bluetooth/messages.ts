import type { Image } from '../../flash/upload.ts';

/** What the page is told at the start. It holds no secret. */
export interface Job extends Omit<Image, 'settingsFiles' | 'advanceFloors'> {
  network: string;
  node: { id: number; name: string; role: string };
}

export const JOB_PATH = '/api/bluetooth/job';
/** The settings files, which hold the key, with a counter floor made for this request. */
export const FILES_PATH = '/api/bluetooth/files';
/** Takes the `SelfTest` of a board that has been flashed. */
export const RESULT_PATH = '/api/bluetooth/result';
