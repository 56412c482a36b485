import type { Table } from '../../../protocols/context.ts';
import { TOGGLE } from '../../../protocols/delivery/command.ts';
import type { DeviceDriver } from '../../firmware.ts';
import type { OutputDriver, OwnOutput, OwnSettings } from '../../logic/own-code.ts';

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

/** Makes a user's output into a device. A level that it fails to set is NaN. */
export const asOutput =
  (driver: OutputDriver): DeviceDriver =>
  (hal, settings, _onEvent, context) => {
    let output: OwnOutput | undefined;
    let level = NaN;
    return {
      read: () => [level],
      set(value) {
        const wanted =
          value === TOGGLE ? (level ? 0 : settings.highest!) : Math.min(value, settings.highest!);
        level = NaN;
        try {
          output = output || driver(hal, settings as OwnSettings<unknown, never>);
          const real = output.set(wanted);
          level = typeof real === 'number' ? Math.round(real) : wanted;
        } catch (error) {
          context.onError(error);
        }
        return level;
      },
    };
  };
