import { CODE_FILE } from '../tools/build/start-files.ts';
import { SHIM_SOURCE } from '../tools/sim/engines/shim.ts';
import type { RecordedHandler, Recording } from './board-recording.ts';
import { LENGTH_DIGITS, NOT_MAPPED, runOnInterpreter, withLength } from './interpreter.ts';

/** The interpreter's own timers and cipher stand in for these. */
const NOT_REPLAYED = ['startTimer', 'stopTimer', 'chargeCipher', 'watchPin', 'unwatchPin'];

/**
 * Runs a recording in one process, with no host to wait for. Timers and AES are the interpreter's own. The clock
 * and SPI are `Array.pop` bound to the recorded answers: a built-in call, as on a board, so there is no shim to
 * subtract. Only calls that frames do not cause, such as Storage and the ADC, go through the shim.
 * A meter defines `chooseCode(stored)`, `beforeBoot()` and `measure(handler, a, b)`, which gives a list of numbers.
 */
const guestScript = (meter: string): string => `
var replay = (function () {
  var input = E.openFile('handlers', 'r'), output = E.openFile('results', 'w');
  var clock = [], spi = [], others = [], watches = [], memory = process.memory, realTime = getTime;
  var flash = require('Storage'), codeInRam = require('fs').readFileSync('code');
  var hostCall = function (name, values) {
    if (name === 'reportUncaught') throw new Error(values[0]);
    if (name !== 'readFile' || !others[others.length - 1]) return others.pop();
    // A board leaves what it reads in flash.
    flash.write('file', others.pop());
    return flash.read('file');
  };
  flash.write('${CODE_FILE}', codeInRam);
  var packet = (function () { ${SHIM_SOURCE}; return hostEvent; })();
  delete global.hostEvent;
  delete global.setTimeout;
  delete global.clearTimeout;
  delete AES.encrypt;
  global.setWatch = function (handler) { return watches.push(handler); };
  process.memory = function () { memory(); return { free: others.pop() }; };
  global.getTime = clock.pop.bind(clock);
  SPI1.send = spi.pop.bind(spi);
  var load = function () {
    var length = input.read(${LENGTH_DIGITS});
    if (clock.length + spi.length + others.length) throw new Error('The replay has left the recording');
    if (!length) return;
    var next = JSON.parse(input.read(parseInt(length, 10)));
    next[1].forEach(function (micros) { clock.push(micros / 1000000); });
    next[2].forEach(function (bytes) { spi.push(new Uint8Array(bytes)); });
    next[3].forEach(function (answer) { others.push(answer); });
    return next[0];
  };
  ${meter}
  var standIns = Object.keys(global).concat('replay');
  return {
    code: chooseCode(flash.read('${CODE_FILE}')),
    prepare: function () { beforeBoot(); load(); },
    run: function () {
      // Globals are searched in order, and a board searches all of the firmware's before its built-ins.
      standIns.forEach(function (name) {
        var value = global[name];
        if (/^[a-z]/.test(name) && delete global[name]) global[name] = value;
      });
      // Collecting puts the free list back in order after the boot's long recording.
      memory();
      for (var event = load(); event; event = load()) {
        var id = event[0], result;
        if (id === 'packet') result = measure(packet, id, event[1]);
        else if (id < 0) result = measure(watches[-id - 1], { state: event[1][0], time: event[1][1] / 1000000 });
        else {
          var timer = global['\\xff'].timers[id], values = timer.args || [];
          result = measure(timer.cb, values[0], values[1]);
          if (global['\\xff'].timers[id] === timer) clearTimeout(id);
          timer = values = undefined;
        }
        output.write(result.join() + '\\n');
      }
      output.close();
    }
  };
})();
replay.prepare();
delete Object, delete Array, delete Uint8Array, delete ArrayBufferView;
eval(replay.code);
replay.run();
`;

function encode({ event, calls }: RecordedHandler): string {
  const lists: unknown[][] = [[], [], []];
  for (const { name, answer } of calls) {
    if (NOT_REPLAYED.includes(name)) continue;
    lists[name === 'readClock' ? 0 : name === 'transferSpi' ? 1 : 2].unshift(answer ?? null);
  }
  return withLength([event, ...lists]);
}

/** For a meter: counts blocks, less the replay's own. `collect` leaves out garbage that only a collection would free. */
export const COUNT_BLOCKS = `
var base = 0, turn = 0, peak = 0, bootPeak = 0, blockBytes = memory().blocksize;
var count = function (collect) {
  return memory(collect).usage - E.getSizeOf(clock) - E.getSizeOf(spi) - E.getSizeOf(others) - base;
};
var chooseCode = function (stored) {
  if (E.getSizeOf(stored) > 1) throw new Error('${NOT_MAPPED}');
  return stored;
};
var beforeBoot = function () { base = count(true); };
`;

/** What the meter gave for each handler after the boot. */
export function replay(recording: Recording, meter: string): number[][] {
  const files = { code: recording.code, handlers: recording.handlers.map(encode).join('') };
  const { lines, lastWords } = runOnInterpreter(guestScript(meter), files);
  if (lines.length !== recording.handlers.length - 1)
    throw new Error(`The replay stopped after ${lines.length} handlers:\n${lastWords}`);
  return lines.map((line) => line.split(',').map(Number));
}
