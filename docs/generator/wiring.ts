// What a wiring picture shows. The pins come from the node and its board's profile.
import { basename } from 'node:path';
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import type { BoardProfile } from '../../hal/boards/board.ts';
import type { Device } from '../../tools/network/device.ts';
import type { NetworkNode } from '../../tools/network/model.ts';
import { drawWiring, GROUND, type Part, SUPPLY, type Wire } from './drawing.ts';

const IRQ_NAMES = { sx1276: 'DIO0', sx1262: 'DIO1', nrf24l01: 'IRQ' };

const wire = (pin: number, terminal: string): Wire => ({ pin: `D${pin}`, terminal });
const supply = (terminal?: string): Wire => ({ pin: SUPPLY, terminal });
const ground = (terminal: string): Wire => ({ pin: GROUND, terminal });
const withResistor = (above: Wire, resistorBelow: string): Wire => ({ ...above, resistorBelow });

function devicePart({ type, name, pin, options, file }: Device): Part {
  const { addresses, kind } = DEVICE_TYPES[type];
  const part = (title: string, ...wires: Wire[]): Part => ({ title, subtitle: name, wires });
  const twoLeads = [wire(pin, 'one lead'), ground('the other')];
  if (addresses)
    return part(
      type.toUpperCase(),
      supply('VCC'),
      wire(pin, 'SDA'),
      wire(options.scl!, 'SCL'),
      ground('GND'),
    );
  if (type === 'ds18b20')
    return part('DS18B20', withResistor(supply('VDD'), '4.7 kΩ'), wire(pin, 'DQ'), ground('GND'));
  if (type === 'contact' || type === 'button') {
    const pullUp = options.hasOwnPullUp ? [withResistor(supply(), '1 MΩ')] : [];
    return part(type === 'contact' ? 'Reed switch' : 'Push button', ...pullUp, ...twoLeads);
  }
  if (kind === 'switch' || kind === 'trigger')
    return part('Relay module', supply('VCC'), withResistor(wire(pin, 'IN'), '4.7 kΩ'), ground('GND'));
  if (file && basename(file) === 'thermistor.ts')
    return part('10 kΩ thermistor', withResistor(supply(), '10 kΩ'), ...twoLeads);
  throw new Error(`There is no picture of a ${type} yet. Add one to docs/generator/wiring.ts.`);
}

export const nodePicture = ({ name, profile, devices }: NetworkNode): string =>
  drawWiring(name, profile.title, devices.map(devicePart));

export function radioPicture(name: string, { title, chip, wiring }: BoardProfile): string {
  const { cs, irq, ...others } = wiring.radioPins;
  const wires = [
    withResistor(supply('VCC'), '100 kΩ'),
    wire(cs, 'CS (NSS)'),
    ...Object.entries(others).map(([line, pin]) => wire(pin, line.toUpperCase())),
    wire(irq, IRQ_NAMES[chip]),
    ground('GND'),
  ];
  return drawWiring(name, title, [{ title: 'Radio module', subtitle: chip, wires }]);
}
