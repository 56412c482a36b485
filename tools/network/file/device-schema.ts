import { z } from 'zod';
import {
  DEVICE_TYPES,
  type DeviceTypeName,
  OUTPUT_TYPES,
  SENSOR_TYPES,
} from '../../../firmware/devices/index.ts';
import { PACE_KEYS } from './pace.ts';
import { cureForType } from '../text/esphome-words.ts';
import { fold } from '../text/problems.ts';
import { expected, label, mergeKeys, namesOf, partName, pin, section } from '../text/values.ts';

const common = {
  name: label.optional().describe('Unique within the node. The default is the type, numbered if need be.'),
  id: label
    .optional()
    .describe(
      'Its first name, if you rename it. It then keeps its entity and history, and needs no flashing.',
    ),
  pin: pin.optional().describe("The default is the board's first free pin that suits the type."),
};

const cureBeside =
  (otherList: string, otherTypes: object) =>
  (type: string): string | undefined =>
    Object.hasOwn(otherTypes, fold(type)) ? `Move it to "${otherList}".` : cureForType(type);
const cureForSensor = cureBeside('outputs', OUTPUT_TYPES);
const cureForOutput = cureBeside('sensors', SENSOR_TYPES);

const sensor = section({
  type: partName(DEVICE_TYPES, namesOf(SENSOR_TYPES), cureForSensor).describe('The kind of sensor.'),
  ...common,
  ...PACE_KEYS,
  ...mergeKeys(Object.values(SENSOR_TYPES).map(({ keys }) => keys)),
});

const output = section({
  type: partName(DEVICE_TYPES, namesOf(OUTPUT_TYPES), cureForOutput).describe('The kind of output.'),
  ...common,
  ...mergeKeys(Object.values(OUTPUT_TYPES).map(({ keys }) => keys)),
});

export const sensorsSchema = z.array(sensor, expected('a list, such as [{ type: adc, pin: D34 }]'));
export const outputsSchema = z.array(output, expected('a list, such as [{ type: relay, pin: D4 }]'));

export type DeviceEntry = Partial<
  Omit<z.output<typeof sensor>, 'type'> & Omit<z.output<typeof output>, 'type'>
> & { type: DeviceTypeName };
