import { describe, expect, test } from 'vitest';
import { REFERENCE_LOOPS } from '../../../../hal/mock/work-costs.ts';
import { DutyCycleMeter } from '../../../../tools/sim/board/duty-cycle-meter.ts';
import { AIRTIME_MICROS, createRig, frameOf, SF7 } from '../rig.ts';

const cost = (work) => Math.round(REFERENCE_LOOPS[work] * 10_000);
const STARTED_MICROS = 1e6 + cost('event');

describe('the processor', () => {
  test('runs one handler at a time, each after the work of the last', () => {
    const rig = createRig();
    const times = [];
    rig.addBoard(1, (_, board) => {
      const work = () => {
        times.push(board.uptimeMicros());
        board.charge('readFrame');
      };
      board.charge('cipherCall');
      board.run(1000, work);
      board.run(1000, work);
    });
    rig.runUntil(2000);
    const first = 2 * cost('event') + cost('compose') + cost('cipherCall') + 1000;
    expect(times).toEqual([first, first + cost('readFrame') + cost('event')]);
  });

  test('can cancel a handler that is already due', () => {
    const rig = createRig();
    const ran = [];
    rig.addBoard(1, (_, board) => {
      board.run(10, () => cancel());
      const cancel = board.run(10, () => ran.push('cancelled'));
      board.run(10, () => ran.push('kept'));
    });
    rig.runUntil(2000);
    expect(ran).toEqual(['kept']);
  });

  function busyThenSpeak(_, board) {
    board.transceiver.tune(SF7);
    board.charge('writeFrame');
    board.transceiver.transmit(frameOf(1), () => {});
    board.writeSerial('x'.repeat(1152));
  }

  test('reaches the air and the UART at its own time', () => {
    const rig = createRig();
    const { seen } = rig.addBoard(1, busyThenSpeak);
    rig.runUntil(2000);
    const ownMicros = STARTED_MICROS + cost('writeFrame');
    expect(rig.transmissions.map((sent) => sent.startMicros)).toEqual([ownMicros]);
    expect(Math.abs(seen.serial[0][0] - ownMicros - 100_000)).toBeLessThanOrEqual(1);
  });

  test('does neither if the power goes first', () => {
    const rig = createRig();
    const { board, seen } = rig.addBoard(1, busyThenSpeak);
    rig.scheduler.at(STARTED_MICROS + 1, () => board.powerOff());
    rig.runUntil(2000);
    expect([rig.transmissions, seen.serial]).toEqual([[], []]);
  });

  test('is cut off in mid-frame and mid-line by a power loss', () => {
    const rig = createRig();
    const { board, seen } = rig.addBoard(1, busyThenSpeak);
    rig.scheduler.at(STARTED_MICROS + cost('writeFrame') + 36_000, () => board.powerOff());
    rig.runUntil(2000);
    expect(seen.serial.map(([, text]) => text.length)).toEqual([414]);
    expect(board.maxDutyCycle).toBe(36_000 / 3600e6);
  });
});

describe('restarts', () => {
  test('a power cut loses timers and pins but not Storage', () => {
    const rig = createRig();
    const log = [];
    const { board, seen } = rig.addBoard(1, ({ storage, clock, pins }) => {
      log.push([storage.read('file'), pins.read(2), clock.now() < 100]);
      storage.write('file', 'kept');
      pins.write(2, true);
      clock.after(10_000, () => log.push('timer'));
    });
    rig.runUntil(5000);
    board.powerOff();
    board.powerOn();
    board.powerOn();
    rig.runUntil(15_000);
    expect(log).toEqual([
      [undefined, false, true],
      ['kept', false, true],
    ]);
    expect(seen.power.map(([, change]) => change)).toEqual(['on', 'off', 'on']);
    expect(seen.halts).toEqual([true]);
  });

  test('a board that loses power while booting never starts', () => {
    const rig = createRig();
    let boots = 0;
    const { board } = rig.addBoard(1, () => boots++);
    rig.runUntil(500);
    board.powerOff();
    rig.runUntil(5000);
    expect([boots, rig.scheduler.pending]).toEqual([0, 0]);
  });

  test('reboot lets the handler finish and nothing else run', () => {
    const rig = createRig();
    const { board, seen } = rig.addBoard(1, ({ system, serial, clock }) => {
      clock.after(0, () => serial.writeLine('late'));
      serial.writeLine('bye');
      system.reboot();
    });
    rig.runUntil(2500);
    expect(seen.serial.map(([, text]) => text)).toEqual(['bye\r\n', 'bye\r\n']);
    expect([board.resets, seen.halts]).toEqual([2, [false, false]]);
  });

  test('the watchdog bites one timeout after it was last fed', () => {
    const rig = createRig();
    const { seen } = rig.addBoard(1, ({ system, clock }) => {
      system.startWatchdog(5000);
      clock.after(4000, system.feedWatchdog);
    });
    rig.runUntil(12_000);
    expect(seen.power.slice(1)).toEqual([[STARTED_MICROS + cost('event') + 9e6, 'watchdog']]);
  });

  test('an exception at boot surfaces and names the node', () => {
    const rig = createRig();
    rig.addBoard(7, () => {
      throw new Error('no chip');
    });
    expect(() => rig.runUntil(2000)).toThrow('Node 7 failed to boot: no chip');
  });
});

describe('meters', () => {
  test('current is averaged over the states of the radio, while there is power', () => {
    const rig = createRig();
    const { board } = rig.addBoard(1, (_, { transceiver }) => {
      transceiver.tune(SF7);
      transceiver.transmit(frameOf(1), () => transceiver.setMode('receive'));
    });
    rig.runUntil(10_000);
    board.powerOff();
    rig.runUntil(50_000);
    const listeningMicros = 10e6 - STARTED_MICROS - AIRTIME_MICROS;
    const radio = (1600 * STARTED_MICROS + 87_000 * AIRTIME_MICROS + 11_500 * listeningMicros) / 10e6;
    expect(board.averageMicroamps).toBeCloseTo(50_000 + radio, 3);
  });

  test('the worst hour slides, and takes in part of a transmission', () => {
    const meter = new DutyCycleMeter();
    for (const [startSeconds, endSeconds] of [
      [3000, 3020],
      [5000, 5006],
      [6590, 6610],
      [20_000, 20_030],
    ]) {
      meter.setTransmitting(startSeconds * 1e6, true);
      meter.setTransmitting(endSeconds * 1e6, false);
    }
    expect(meter.maxDutyCycle).toBe(36 / 3600);
  });
});
