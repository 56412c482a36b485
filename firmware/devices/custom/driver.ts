import type { Table } from '../../../protocols/context.ts';
import type { DeviceDriver } from '../../firmware.ts';

/** Gives a user's driver `retain`, which names what it keeps after the device's channel and the order of its calls. */
export const withRetain =
  (driver: DeviceDriver): DeviceDriver =>
  (hal, settings, onEvent, context) => {
    let calls = 0;
    // A node whose RAM is never lost has nothing to keep.
    if (context.sleeps)
      context.retain = <T>(tables: Table[], numbers?: () => T[]): T[] | undefined => {
        const name = settings.channel + '/' + calls++;
        tables.forEach((table, index) => context.keepTables({ [name + '/' + index]: table }));
        const kept = context.keep(() => ({ [name]: numbers ? numbers() : [] }));
        return kept && kept[name];
      };
    return driver(hal, settings, onEvent, context);
  };
