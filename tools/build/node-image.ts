// What an update replaces on a node.
import { type NodeSettings, SETTINGS_FILE } from '../../firmware/settings.ts';
import { OUTPUTS_FILE, UPDATER_FILE } from '../../firmware/update/files.ts';
import { CHECKSUM_BYTES, UPDATER_CHECKSUM_BYTES } from '../../firmware/update/messages.ts';
import { checksum } from '../checksum.ts';
import { outputsOffFiles } from './outputs-off.ts';
import { CODE_FILE } from './start-files.ts';

/** In the order of a package. */
export const IMAGE_FILES = ['program', 'updater', 'settings'] as const;
export type ImageFile = (typeof IMAGE_FILES)[number];

/** Each character is a byte. */
export interface NodeImage extends Record<ImageFile, string> {
  outputsOffCode: string;
}

/** Undefined for built files that have no updater. */
export function imageOf(built: Record<string, string>): NodeImage | undefined {
  const { [CODE_FILE]: program, [UPDATER_FILE]: updater, [SETTINGS_FILE]: settings } = built;
  if (!updater) return undefined;
  const outputsOffCode = outputsOffFiles(JSON.parse(settings) as NodeSettings)[OUTPUTS_FILE] ?? '';
  return { program, updater, settings, outputsOffCode };
}

export const describedBytes = (file: ImageFile): number =>
  file === 'updater' ? UPDATER_CHECKSUM_BYTES : CHECKSUM_BYTES;

/** What a node that has this file says of it. */
export const markOf = (image: NodeImage, file: ImageFile): number =>
  checksum(image[file]) % 256 ** describedBytes(file);
