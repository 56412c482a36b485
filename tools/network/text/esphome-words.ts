// What someone who comes from ESPHome will type, and what to write here instead.
import { fold } from './problems.ts';

/** From rows of words, parted by spaces, that share a value. */
function byWord<Value>(rows: Record<string, Value>): Map<string, Value> {
  return new Map(
    Object.entries(rows).flatMap(([words, value]) =>
      words.split(' ').map((word) => [fold(word), value] as const),
    ),
  );
}

const ANCHOR_CURE =
  'To share values, put them under a top-level key that starts with "x-", mark them with &name, and use *name or "<<: *name".';

export const TAG_CURES = new Map([
  ['!secret', "Write the value itself: the only secret, the network's key, has a file of its own."],
  ['!include', `A network is one file. ${ANCHOR_CURE}`],
  ['!lambda', 'Put code of your own in a TypeScript file, and name that under "script".'],
  ['!extend', ANCHOR_CURE],
  ['!remove', ANCHOR_CURE],
]);

export const SUBSTITUTION = /\$\{\w+\}/;
export const SUBSTITUTION_CURE = `Substitutions are not supported. ${ANCHOR_CURE}`;

export const PIN_BLOCK_CURE =
  'Write the number alone, such as "pin: GPIO4", with "inverted" or "pullUp" beside it.';

/** The first of ours that the section has is the one meant. */
const OUR_KEYS = byWord({
  update_interval: ['every', 'reportEvery'],
  'sleep_duration interval': ['reportEvery', 'every'],
  platform: ['type', 'board'],
  model: ['type'],
  device_class: ['class'],
  unit_of_measurement: ['unit'],
  accuracy_decimals: ['decimals'],
  friendly_name: ['name'],
  'number gpio output one_wire_id dallas_id': ['pin'],
  'pin_mode pullup_resistor': ['pullUp'],
  trigger_pin: ['trigger'],
  echo_pin: ['echo'],
  shunt_resistance: ['shunt'],
  measurement_mode: ['mode'],
  'internal_filter delayed_on_off delayed_on delayed_off': ['debounce'],
  'offset temperature_offset calibrate_linear': ['calibration'],
  delta: ['reportOnChange'],
  multiply: ['perPulse'],
  invert: ['inverted'],
  open_duration: ['travelTime'],
  close_duration: ['closeTime'],
  'pa_power tx_power': ['power'],
});

const KEY_CURES = byWord({
  'sensor binary_sensor': 'List sensors and inputs under a node\'s "sensors", such as [{ type: contact }].',
  'switch output': 'List it under a node\'s "outputs", such as [{ type: relay }].',
  light: 'List it under a node\'s "outputs", with "type: dimmer" or "type: relay".',
  cover: 'List it under a node\'s "outputs", with "type: cover".',
  button:
    'A button on a pin is "type: button" under "sensors". One that closes a relay is "type: momentary" under "outputs".',
  esphome: 'One file describes every board: list each under "nodes", with its "id", "name" and "role".',
  'esp32 esp8266 nrf52 rp2040': 'Name the hardware with "board", at the top or on a node.',
  'sx127x sx126x': 'Set the radio under "radio", and name the hardware with "board".',
  'wifi ethernet api ota mqtt logger web_server captive_portal':
    'Take it out: boards use only the mesh, and "hearthmesh up" links that to Home Assistant.',
  'i2c i2c_id': 'Give "sda" and "scl" on the sensor itself.',
  'one_wire dallas': 'Give "pin" on the sensor itself, with "type: ds18b20".',
  spi: 'The radio\'s pins come with "board", or are set under "boards".',
  deep_sleep: 'A node with "role: battery" sleeps, and "reportEvery" says for how long.',
  'substitutions packages defaults anchors templates common': ANCHOR_CURE,
  restore_mode: 'Write "atPowerOn" on the output, with off, on or restore.',
  filters:
    'A sensor takes "calibration", "reportOnChange", "range", "perPulse", "debounce" or "inverted" instead.',
  'on_press on_release on_click on_state on_value on_value_range automation':
    'Let an input switch an output under "bindings", such as [{ from: hall.button, to: hall.light }].',
  'lambda on_boot on_turn_on on_turn_off':
    'Put code of your own in a TypeScript file, and name that under a node\'s "script".',
  'temperature humidity pressure co2 current power bus_voltage':
    'A sensor reports all its values without being told to. Take it out.',
  'icon entity_category disabled_by_default internal': 'Set that in Home Assistant, and take it out here.',
  'attenuation resolution': 'It is fixed here. Take it out.',
});

const TYPE_CURES = byWord({
  'gpio binary_sensor binary':
    'An input is a contact, button, motion or leak under "sensors", and an output a relay under "outputs".',
  switch:
    'A wall switch is a contact or button under "sensors". What switches a load is a relay under "outputs".',
  'light ledc monochromatic pwm': 'A light is a dimmer or a relay, under "outputs".',
  time_based: 'That is a cover, under "outputs".',
  dht: 'For a DHT22 or AM2302 write dht22. A DHT11 is not supported.',
  aht10: 'For an AHT20 write aht20. An AHT10 is not supported.',
  'pulse_counter pulse_meter': 'Write pulse. It reports the total, and with "rate" the flow too.',
  template: 'A driver of your own is "type: custom".',
});

/** `known` are the keys of the section in which it stands. */
export function cureForKey(key: string, known: readonly string[]): string | undefined {
  const ours = OUR_KEYS.get(fold(key))?.find((each) => known.includes(each));
  return ours ? `Here that is "${ours}".` : KEY_CURES.get(fold(key));
}

export const cureForType = (type: string): string | undefined => TYPE_CURES.get(fold(type));
