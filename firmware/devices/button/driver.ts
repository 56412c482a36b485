import type { DeviceDriver } from '../../firmware.ts';
import { createContact } from '../contact/driver.ts';

/** Reports presses only: a release would compete for the air with the command that its press set off. */
export const createButton: DeviceDriver = (hal, settings, onEvent, context) =>
  createContact(hal, settings, (value) => value && onEvent(value), context);
