import { describe, expect, it } from 'vitest';
import { createSx1262 } from '../../../hal/radios/sx1262/driver.ts';
import { Sx1262Model } from '../../../hal/radios/sx1262/model.ts';
import { createChipBench } from '../../support/chip-bench.ts';

const EU = {
  frequencyHz: 868_100_000,
  spreadingFactor: 7,
  bandwidthHz: 125_000,
  codingRate: 5,
  powerDbm: 14,
};
const MODULE = { tcxoMillivolts: 1800, dio2Switch: true, dcDc: true };

function started(changes = {}, fitted = MODULE, stated = fitted) {
  const bench = createChipBench((socket) => new Sx1262Model(socket, fitted));
  const radio = createSx1262(bench.bus, { ...EU, ...changes }, { radioModule: stated });
  const frames = [];
  const results = [];
  radio.start((frame, rssi, snr) => frames.push([[...frame], rssi, snr]));
  const send = (listenFirst) => radio.send(Uint8Array.of(1, 2, 3), listenFirst, (sent) => results.push(sent));
  const finish = (busy) => {
    bench.antenna.finish(busy);
    bench.service();
  };
  return Object.assign(bench, { radio, frames, results, send, finish });
}

describe('the driver', () => {
  it.each([62_500, 125_000, 250_000, 500_000])(
    'wakes and sends as an SX127x does at %i Hz',
    (bandwidthHz) => {
      for (let spreadingFactor = 7; spreadingFactor <= 12; spreadingFactor++) {
        const { radio, antenna, send } = started({ bandwidthHz, spreadingFactor });
        expect([radio.sleep(), antenna.mode, radio.isHealthy()]).toEqual([true, 'sleep', true]);
        send(false);
        expect(antenna.tuned).toEqual({ ...EU, bandwidthHz, spreadingFactor, syncWord: 0x12 });
        expect(antenna.sent).toEqual([[1, 2, 3]]);
      }
    },
  );

  // ral_sx126x_get_lora_cad_det_peak of SWL2001 4.8.0: its values for 2 symbols, less 1 for 4 symbols.
  it.each([
    [62_500, [22, 22, 24, 25, 26, 29]],
    [125_000, [22, 22, 24, 25, 26, 29]],
    [250_000, [22, 22, 24, 25, 26, 29]],
    [500_000, [21, 22, 23, 23, 26, 30]],
  ])("detects activity with Semtech's thresholds at %i Hz", (bandwidthHz, peaks) => {
    const given = peaks.map(
      (_, index) => started({ bandwidthHz, spreadingFactor: 7 + index }).chip.configuration.SetCadParams,
    );
    expect(given).toEqual(peaks.map((peak) => [2, peak - 1, 10, 0, 0, 0, 0]));
  });

  it('sends within half a decibel of every power', () => {
    for (let powerDbm = -9; powerDbm <= 22; powerDbm++) {
      const { antenna, send } = started({ powerDbm });
      send(false);
      expect(antenna.sent).toHaveLength(1);
      expect(Math.abs(antenna.tuned.powerDbm - powerDbm), `${powerDbm} dBm`).toBeLessThanOrEqual(0.5);
    }
  });

  it.each([
    [14, [1, 4, 0, 1], 20],
    [22, [4, 7, 0, 1], 22],
  ])('sizes the amplifier for %i dBm as RadioLib does', (powerDbm, amplifier, setting) => {
    const { SetPaConfig, SetTxParams } = started({ powerDbm }).chip.configuration;
    expect([SetPaConfig, SetTxParams[0]]).toEqual([amplifier, setting]);
  });

  it('works with a crystal, and names a wrong TCXO setting', () => {
    const plain = { tcxoMillivolts: 0, dio2Switch: false, dcDc: false };
    expect(started({}, plain).radio.isHealthy()).toBe(true);
    expect(() => started({}, MODULE, plain)).toThrow(/tcxo/);
    expect(() => started({}, plain, { ...plain, tcxoMillivolts: 1800 })).toThrow(/tcxo/);
  });

  it.each([
    [0, false],
    [255, false],
    [0, true],
  ])('finds no chip when the bus reads %i and BUSY %s', (level, busy) => {
    const bench = createChipBench();
    const bus = { ...bench.bus, transfer: () => new Uint8Array(9).fill(level), isBusy: () => busy };
    expect(() => createSx1262(bus, EU, { radioModule: MODULE }).start(() => {})).toThrow(/No SX1262 answers/);
    expect(bench.nowMicros).toBeLessThan(200_000);
  });

  it('hands over intact frames only, with their signal', () => {
    const { hear, service, frames } = started();
    for (const extra of [{}, { intact: false }, { rssiDbm: -120, snrDb: -5.5 }]) {
      hear([4, 5], extra);
      service();
    }
    expect(frames).toEqual([
      [[4, 5], -80, 7.25],
      [[4, 5], -120, -5.5],
    ]);
  });

  it('sends only into a clear channel, and listens afterwards', () => {
    const { send, finish, antenna, results } = started();
    send(true);
    finish(true);
    expect([results, antenna.sent, antenna.mode]).toEqual([[false], [], 'receive']);
    send(true);
    finish(false);
    finish();
    expect([results, antenna.sent, antenna.mode]).toEqual([[false, true], [[1, 2, 3]], 'receive']);
  });

  it('stays awake while a frame is being sent, arriving or waiting', () => {
    const { radio, send, finish, antenna, hear, service, frames } = started();
    send(false);
    expect(radio.sleep()).toBe(false);
    finish();
    antenna.locked = true;
    expect(radio.sleep()).toBe(false);
    antenna.locked = false;
    hear([9]);
    expect(radio.sleep()).toBe(false);
    service();
    expect([frames.length, radio.sleep()]).toEqual([1, true]);
  });

  it('gives up on a preamble that leads to no frame', () => {
    const { radio, antenna, bus } = started();
    antenna.locked = true;
    expect(radio.sleep()).toBe(false);
    antenna.locked = false;
    bus.pause(radio.airtimeMs(91) + 1);
    expect(radio.sleep()).toBe(true);
  });

  it('recovers a lost edge, and notices lost settings', () => {
    const bench = started();
    bench.hear([9]);
    bench.edges = 0;
    expect(bench.radio.isHealthy()).toBe(true);
    bench.service();
    expect(bench.frames).toHaveLength(1);
    bench.chip.loseSettings();
    expect(bench.radio.isHealthy()).toBe(false);
    bench.radio.start(() => {});
    expect(bench.radio.isHealthy()).toBe(true);
  });
});

describe('the model', () => {
  const STANDBY = [0x80, 0];
  const TRANSMIT = [0x83, 0, 0, 0];

  it.each([
    [/in rx mode/, [[0x89, 0x7f]]],
    [/without a clock/, [STANDBY, [0x97, 7, 0, 1, 64], TRANSMIT]],
    [/antenna switch/, [STANDBY, [0x9d, 0], TRANSMIT]],
    [/image is not calibrated/, [STANDBY, [0x98, 0xe1, 0xe9], TRANSMIT]],
    [/15\.1/, [STANDBY, [0x0d, 0x08, 0x89, 0], TRANSMIT]],
    [/15\.2/, [STANDBY, [0x0d, 0x08, 0xd8, 0xc8], TRANSMIT]],
    [/15\.4/, [STANDBY, [0x0d, 0x07, 0x36, 0], TRANSMIT]],
    [/overstress/, [STANDBY, [0x95, 5, 7, 0, 1], TRANSMIT]],
    [/not modelled at duty cycle 2/, [STANDBY, [0x95, 2, 2, 0, 1], TRANSMIT]],
    [/while asleep/, [STANDBY, [0x84, 4], TRANSMIT]],
  ])('objects: %s', (reason, commands) => {
    const { bus } = started();
    expect(() => {
      for (const command of commands) {
        bus.pause(20);
        bus.transfer(command);
      }
    }).toThrow(reason);
  });

  it('objects to a command while BUSY is high', () => {
    const { bus } = started();
    expect(() => bus.transfer(STANDBY)).toThrow(/BUSY/);
  });
});
