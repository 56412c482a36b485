import { describe, expect, it } from 'vitest';
import { createSx1262 } from '../../../hal/radios/sx1262/driver.ts';
import { createSx127x } from '../../../hal/radios/sx1276/driver.ts';
import { Sx1262Model } from '../../../hal/radios/sx1262/model.ts';
import { createChipBench } from '../../support/chip-bench.ts';

const EU = {
  frequencyHz: 868_100_000,
  spreadingFactor: 7,
  bandwidthHz: 125_000,
  codingRate: 5,
  powerDbm: 14,
};
const US = {
  frequencyHz: 915_000_000,
  spreadingFactor: 9,
  bandwidthHz: 500_000,
  codingRate: 6,
  powerDbm: 20,
};
const LOW = {
  frequencyHz: 433_500_000,
  spreadingFactor: 12,
  bandwidthHz: 125_000,
  codingRate: 8,
  powerDbm: 10,
};

const bytesOf = (hex) => [...Buffer.from(hex, 'hex')];

// Recorded from RadioLib 7.7.1 with RADIOLIB_FIX_ERRATA_SX127X. docs/internals/radios.md lists the settings that differ.
describe('agreement with RadioLib', () => {
  it.each([
    [EU, '06d9 0706 0866 09fc 0c23 1d72 1e74 2604 4d84 2f40 3000 3143'],
    [US, '06e4 07c0 0800 09ff 0c23 1d94 1e94 2604 4d87 31c3 3602 3a64'],
    [LOW, '066c 0760 0800 09f8 1d78 1ec4 260c 4d84 2f40 3000 3143'],
  ])('leaves the same values in an SX1276 for %j', (settings, recorded) => {
    const { bus, read } = createChipBench();
    createSx127x(bus, settings).start(() => {});
    const expected = `${recorded} 0a09 2000 2108 3327 370a 3912`.split(' ').map(bytesOf);
    expect(expected.map(([address]) => [address, read(address)])).toEqual(expected);
  });

  it.each([
    [EU, '98d7db 8b07040100 0d088905', 0x36419980],
    [US, '98e1e9 8b09060200 0d088901', 0x39300000],
    [LOW, '986b6f 8b0c040401 0d088905', 0x1b180000],
  ])('gives an SX1262 the same commands for %j', (settings, recorded, frequencySteps) => {
    const sx1262 = { tcxoMillivolts: 1800, dio2Switch: true, dcDc: true };
    const { bus, antenna, service } = createChipBench((socket) => new Sx1262Model(socket, sx1262));
    const commands = [];
    const transfer = (data) => {
      commands.push(
        Buffer.from(data.flatMap((part) => (typeof part === 'number' ? part : [...part]))).toString('hex'),
      );
      return bus.transfer(data);
    };
    const radio = createSx1262({ ...bus, transfer }, settings, { radioModule: sx1262 });
    radio.start(() => {});
    radio.sleep();
    radio.send(Uint8Array.of(1, 2, 3), true, () => {});
    antenna.finish(false);
    service();
    const setUp = '9702000140 8f0000 8a01 897f 9601 9d01 0d07401424 0d07360d 0d08d8de';
    const use = '8c000800ff0100 82ffffff 8404 0e00010203 8c000800030100 c5 83000000';
    expect(commands).toEqual(expect.arrayContaining(`${recorded} ${setUp} ${use}`.split(' ')));
    // RadioLib's single-precision megahertz are 64 steps apart.
    const steps = parseInt(commands.find((command) => command.startsWith('86')).slice(2), 16);
    expect(Math.abs(steps - frequencySteps)).toBeLessThanOrEqual(32);
  });
});

it("sends and receives on the SX127x model with the writes recorded from Espruino's SX127x module", () => {
  const bench = createChipBench();
  const replay = (writes) => writes.split(' ').forEach((write) => bench.chip.transfer(bytesOf(write)));
  replay('8108 8188 c000 c100 a340 86d9 8706 8866 9d72 a604 b1c3 b70a 898c cd84 8b0b 9e74 a000 a108');
  replay('b327 bb1d a203 8e00 8d00 8189 80010203 91f7 c040 818b');
  bench.antenna.finish();
  expect([bench.antenna.sent, bench.antenna.tuned, bench.dio0]).toEqual([
    [[1, 2, 3]],
    { ...EU, syncWord: 0x12 },
    true,
  ]);
  replay('9208 86d9 8706 8866 9d72 a604 b1c3 b70a 9e74 9f05 a000 a108 b327 bb1d 911f c000 8f00 8d00 818d');
  expect(bench.dio0).toBe(false);
  bench.hear([4, 5, 6]);
  expect([bench.dio0, bench.read(0x13)]).toEqual([true, 3]);
  expect(bench.chip.transfer([0, 0, 0, 0]).slice(1)).toEqual([4, 5, 6]);
});

describe('the writes recorded from sx127x-driver 0.0.2', () => {
  function replayed(modemConfig2) {
    const bench = createChipBench();
    const replay = (writes) => writes.split(' ').forEach((write) => bench.chip.transfer(bytesOf(write)));
    replay(`8180 86d90666 b1c3 b70a 9d72 a00008 b912 9e${modemConfig2} 8e00 8f00 8c23 a604 898c 8181 9200`);
    replay('9d72 8181 8d00 a203 80010203 c040 8183');
    return { bench, replay };
  }

  it('send and receive on the SX127x model', () => {
    const { bench, replay } = replayed('74');
    bench.antenna.finish();
    expect([bench.antenna.sent, bench.antenna.tuned]).toEqual([[[1, 2, 3]], { ...EU, syncWord: 0x12 }]);
    replay('9208 9d72 c000 8185');
    bench.hear([4, 5, 6]);
    expect([bench.dio0, bench.read(0x12), bench.read(0x13)]).toEqual([true, 0x50, 3]);
    replay('9250 8d00');
    expect(bench.chip.transfer([0, 0, 0, 0]).slice(1)).toEqual([4, 5, 6]);
  });

  it('are refused at SF12', () => {
    expect(() => replayed('c4')).toThrow(/LowDataRateOptimize/);
  });
});
