import { expect, onTestFinished, test } from 'vitest';
import { BOARDS } from '../../../hal/boards/index.ts';
import { RADIOS } from '../../../hal/radios/index.ts';
import { splitLines } from '../../../tools/host-link/console.ts';
import { probe } from '../../../tools/probe/probe.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';
import { EspruinoConsole } from '../../support/virtual-console-espruino.ts';
import { connect } from '../flash/bench.ts';
import { scratchFolder } from '../network/helpers.ts';

/** The test restarts the interpreter when it says "halt". A file stands for the cause of the wake. */
const POWER = `;(function () {
  var S = require('Storage'), halt = function (ms) { print('halt' + ' ' + ms); for (;;); };
  global.ESP32 = global.ESP32 || {};
  ESP32.getWakeupCause = function () { return S.read('slept') ? 4 : 0; };
  ESP32.deepSleep = function (micros) { S.write('slept', '1'); halt(micros / 1000); };
  E.reboot = function () { S.erase('slept'); halt(0); };
})();`;
const INTERRUPT = `(function () {
  var send = SPI1.send, handler;
  global.setWatch = function (given) { handler = given; return 1; };
  global.clearWatch = function () {};
  SPI1.send = function (data) {
    if (data[0] == 0x81 && data[1] == 0x8f) setTimeout(function () { handler({ time: getTime() - 0.25 }); }, 2);
    return send(data);
  };
})();`;

describeOnEspruino('on Espruino', () => {
  test('a whole probe runs, and the firmware starts once, not from the sleep', async () => {
    const board = new EspruinoConsole(scratchFolder(), { version: '2v30' });
    onTestFinished(() => board.close());
    const repl = await connect(board);
    repl.lineBytes = 512;
    await repl.run(
      `S.write(".boot3",S.read(".boot3")+${JSON.stringify(POWER + INTERRUPT)});` +
        `S.write(".bootPowerOn",${JSON.stringify(POWER)});S.write("hm.sleep","old");` +
        `S.write(".bootcde",'print("firmware "+ESP32.getWakeupCause())')`,
    );
    await board.powerCycle();
    await repl.knock(10_000);
    const files = () => repl.run('return S.list().sort().map(f=>[f,E.CRC32(S.read(f))])');
    const before = await files();
    const boots = [];
    board.onData(
      splitLines(async (line) => {
        boots.push(...(/firmware \d$/.exec(line) ?? []));
        const ms = /halt (\d+)$/.exec(line)?.[1];
        if (ms === undefined) return;
        await board.close();
        setTimeout(() => board.powerCycle(), Number(ms));
      }),
    );

    const { figures, aes, radio } = await probe(board, {
      profile: BOARDS['esp32-rfm95'],
      sleepSeconds: 1,
      signal: new AbortController().signal,
      resetBoard: async () => false,
      say() {},
    });
    expect([aes.outcome, radio.outcome]).toEqual(['passed', 'passed']);
    expect(Object.values(figures).filter((figure) => !Number.isFinite(figure.value))).toEqual([]);
    expect(figures.interruptDelay.value).toBeGreaterThan(200);
    expect([boots, await files()]).toEqual([['firmware 0'], before]);
  });

  test.each(['heltec-v3', 'esp32-nrf24'])("the script for a %s's radio runs", (name) => {
    const { identify, configure, trigger, rest } = RADIOS[BOARDS[name].chip].probe(BOARDS[name].wiring);
    const lines = runOnEspruino(
      'var $hp={wait:()=>{},send:bytes=>[0,32,1,2]};global.digitalWrite=()=>{};' +
        `print((()=>{${identify}})().join());${configure};${trigger};${rest};print("done")`,
    );
    expect(lines).toEqual([name === 'heltec-v3' ? '1,258' : '32', 'done']);
  });
});
