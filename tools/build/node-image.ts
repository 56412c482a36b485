// What an update replaces on a node.
import { type NodeSettings, SETTINGS_FILE } from '../../firmware/settings.ts';
import { OUTPUTS_FILE, UPDATER_FILE } from '../../firmware/update/files.ts';
import { checksum } from '../checksum.ts';
import { outputsOffFiles } from './outputs-off.ts';
import { CODE_FILE } from './start-files.ts';

/** Each character is a byte. */
export interface NodeCode {
  program: string;
  updater: string;
}

export interface NodeImage extends NodeCode {
  settings: string;
  outputsOffCode: string;
}

/** Undefined for built files that have no updater. */
export function imageOf(built: Record<string, string>): NodeImage | undefined {
  const { [CODE_FILE]: program, [UPDATER_FILE]: updater, [SETTINGS_FILE]: settings } = built;
  if (!updater) return undefined;
  const outputsOffCode = outputsOffFiles(JSON.parse(settings) as NodeSettings)[OUTPUTS_FILE] ?? '';
  return { program, updater, settings, outputsOffCode };
}

// These two are what a node's description has.
export const codeChecksum = ({ program, updater }: NodeCode): number => checksum(program) ^ checksum(updater);
export const settingsChecksum = (settings: string): number => checksum(settings) | 0;
