import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { REFERENCE_LOOPS } from '../../../hal/mock/work-costs.ts';
import { bundle } from '../../../tools/build/bundle.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';
import { createLoneBoard, describeOnBothEngines, SHED } from '../../support/interpreters.ts';

const HAL_PATH = fileURLToPath(new URL('../../../hal/espruino/hal.ts', import.meta.url));

const program = (body) =>
  bundle(`import { createEspruinoHal, openStorageAndSerial } from ${JSON.stringify(HAL_PATH)};
    import { createEsp32Platform } from ${JSON.stringify(HAL_PATH.replace(/hal\.ts$/, 'esp32.ts'))};
    import { createBlockCipher } from ${JSON.stringify(HAL_PATH.replace(/hal\.ts$/, 'ciphers.ts'))};
    const hal = createEspruinoHal(openStorageAndSerial(), ${JSON.stringify(SHED.nodes[0].wiring)}, () => 0, {}, { platform: createEsp32Platform, cipher: createBlockCipher });
    const say = hal.serial.writeLine;
    ${body}`);

const LATE_CANCEL = `
  const first = hal.clock.after(1, () => say('first'));
  hal.clock.cancel(hal.clock.after(2, () => say('cancelled')));
  hal.clock.cancel(first);
  hal.clock.after(1, () => say('second'));
  hal.clock.cancel(first);
  hal.clock.cancel(0);`;

const THROWING = `
  hal.system.onError((error) => say('caught ' + error.message));
  hal.clock.after(1, () => { throw new Error('oops'); });
  hal.clock.after(50, () => say('on'));`;

describeOnBothEngines('the Espruino HAL', (createEngine) => {
  const boot = async (body) => createLoneBoard(createEngine, await program(body));

  it('does not let a spent timer cancel a later one', async () => {
    expect((await boot(LATE_CANCEL)).runFor(2000)).toEqual(['second']);
  });

  it('hands errors over and runs on', async () => {
    expect((await boot(THROWING)).runFor(2000)).toEqual(['caught oops', 'on']);
  });

  it('has the standard AES and CRC-32', async () => {
    const { runFor } = await boot(`
      const start = (blocks) => new Uint8Array(blocks, 16, 4).join();
      say(start(hal.cipher.ecb(new Uint8Array(16), new Uint8Array(32))));
      say(start(hal.cipher.cbc(new Uint8Array(16), new Uint8Array(32))));
      say(hal.system.checksum('123456789').toString(16));`);
    expect(runFor(2000)).toEqual([
      [0x66, 0xe9, 0x4b, 0xd4].join(),
      [0xf7, 0x95, 0xbd, 0x4a].join(),
      'cbf43926',
    ]);
  });

  it('carries any byte through base64', async () => {
    const { runFor } =
      await boot(`const text = hal.system.toBase64(new Uint8Array([9, 0, 128, 255, 3]).subarray(1));
      say(text + ' ' + hal.system.fromBase64(text).join());`);
    expect(runFor(2000)).toEqual(['AID/Aw== 0,128,255,3']);
  });

  it('counts whole milliseconds beyond 2^31', async () => {
    const { runFor } = await boot('hal.clock.after(3e9, () => say("" + (hal.clock.now() - 3e9)));');
    expect(runFor(3e9 + 2000)).toEqual([String(Math.round(8 * REFERENCE_LOOPS.event))]);
  });

  it('takes lines from the host', async () => {
    const { board, runFor } = await boot('hal.serial.onLine((line) => say("got " + line));');
    runFor(2000);
    board.sendLine('a "line"');
    expect(runFor(100)).toEqual(['got a "line"', '\x06']);
  });

  it("keeps a watched pin's pull-down, and reports only levels that hold", async () => {
    const { board, runFor } = await boot(`hal.pins.mode(4, 'input_pulldown');
      hal.pins.watch(4, 20, (high) => say('' + high));
      say('' + hal.pins.read(4));`);
    expect(runFor(2000)).toEqual(['false']);
    const hold = (high, ms) => (board.gpio.drive(4, high), runFor(ms));
    expect([hold(true, 5), hold(false, 50), hold(true, 50), hold(false, 50)]).toEqual([
      [],
      [],
      ['true'],
      ['false'],
    ]);
  });

  it("turns a Heltec's Vext on, which connects its battery divider", async () => {
    const { runFor } = await boot(`hal.pins.write(21, true);
      createEsp32Platform({ vextPin: 21 });
      say('' + hal.pins.read(21));`);
    expect(runFor(2000)).toEqual(['false']);
  });

  it('resets a node that stops feeding the watchdog', async () => {
    const { board, runFor } = await boot(
      'hal.system.startWatchdog(3000); hal.clock.after(2000, hal.system.feedWatchdog);',
    );
    runFor(5900);
    expect(board.resets).toBe(0);
    runFor(200);
    expect(board.resets).toBe(1);
  });
});

describeOnEspruino("the Espruino HAL on the interpreter's own timers, events and Storage", () => {
  // A desktop has no such pins.
  const NO_PINS =
    'var SPI1={setup:function(){}};global.digitalWrite=global.pinMode=global.getPinMode=function(){};';
  const run = async (body) => runOnEspruino(NO_PINS + (await program(body)));

  it('does not let a spent timer cancel a later one', async () => {
    expect(await run(LATE_CANCEL)).toEqual(['second']);
  });

  it('hands errors over and runs on', async () => {
    expect(await run(THROWING)).toEqual(['caught oops', 'on']);
  });

  it('writes, reads and erases files', async () => {
    const body = `const read = hal.storage.read, write = hal.storage.write, erase = hal.storage.erase;
      write('f', 'one'); write('f', 'two'); say(read('f')); erase('f'); say(typeof read('f'));`;
    expect(await run(body)).toEqual(['two', 'undefined']);
  });
});
