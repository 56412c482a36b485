import { z } from 'zod';
import {
  DEVICE_TYPES,
  type DeviceTypeName,
  OUTPUT_TYPES,
  SENSOR_TYPES,
} from '../../../firmware/devices/index.ts';
import { PACE_KEYS } from './pace.ts';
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

const sensor = section({
  type: partName(DEVICE_TYPES, namesOf(SENSOR_TYPES)).describe('The kind of sensor.'),
  ...common,
  ...PACE_KEYS,
  ...mergeKeys(Object.values(SENSOR_TYPES).map(({ keys }) => keys)),
});

const output = section({
  type: partName(DEVICE_TYPES, namesOf(OUTPUT_TYPES)).describe('The kind of output.'),
  ...common,
  ...mergeKeys(Object.values(OUTPUT_TYPES).map(({ keys }) => keys)),
});

export const sensorsSchema = z.array(sensor, expected('a list, such as [{ type: adc, pin: D34 }]'));
export const outputsSchema = z.array(output, expected('a list, such as [{ type: relay, pin: D4 }]'));

export type DeviceEntry = Partial<
  Omit<z.output<typeof sensor>, 'type'> & Omit<z.output<typeof output>, 'type'>
> & { type: DeviceTypeName };
