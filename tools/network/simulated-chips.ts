// `simulateAs` lends a custom sensor the simulator's model of another type's chip. No board hears of it.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { NO_FAULT } from '../../firmware/devices/model.ts';
import type { NetworkFile } from './file/schema.ts';
import type { NetworkNode } from './model.ts';
import { fold, quote, type Report } from './text/problems.ts';
import { namesOf } from './text/values.ts';

export function resolveSimulatedChips(file: NetworkFile, nodes: NetworkNode[], report: Report): void {
  const modelled = namesOf(DEVICE_TYPES).filter(
    (type) => DEVICE_TYPES[type].model ?? DEVICE_TYPES[type].pinModel,
  );
  file.nodes.forEach(({ id, sensors = [] }, nodeIndex) => {
    sensors.forEach(({ simulateAs }, index) => {
      const device = nodes.find((node) => node.id === id)?.devices[index];
      if (simulateAs === undefined || device?.type !== 'custom') return;
      const refuse = (message: string): void =>
        report(['nodes', nodeIndex, 'sensors', index, 'simulateAs'], message);
      const type = modelled.find((name) => fold(name) === fold(simulateAs));
      if (!type)
        return refuse(`the simulator has no chip ${quote(simulateAs)}. Write one of ${modelled.join(', ')}.`);
      const isOnI2c = DEVICE_TYPES[type].addresses !== undefined;
      if (isOnI2c !== (device.options.scl !== undefined) || device.pin < 0)
        return refuse(
          `${type} needs ${isOnI2c ? '"sda", "scl" and "address"' : 'a "pin", and no I2C'}. Give it that.`,
        );
      const answersOn = DEVICE_TYPES[type].pinModel?.(() => 0, NO_FAULT).answersOn;
      if (answersOn && device.options.pins?.[answersOn] === undefined)
        return refuse(`${type} answers on a second pin. Name it "${answersOn}" under "pins".`);
      device.simulateAs = type;
    });
  });
}
