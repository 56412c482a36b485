// What a board's files say of its updates.
import { SETTINGS_FILE } from '../../../firmware/settings.ts';
import * as record from '../../../firmware/update/boot-record.ts';
import { suffixOf } from '../../../firmware/update/files.ts';
import { checksum } from '../../checksum.ts';

type Files = ReadonlyMap<string, string>;

export const bootValuesOf = (files: Files): record.BootValues =>
  record.openBootRecord({ read: (name) => files.get(name), write() {}, checksum }).values;

export const isOnTrial = (files: Files): boolean => bootValuesOf(files)[record.PHASE] === record.ON_TRIAL;

export const runningSettingsOf = (files: Files): string | undefined =>
  files.get(SETTINGS_FILE + suffixOf(bootValuesOf(files)[record.RUNNING][record.SETTINGS_SLOT]));
