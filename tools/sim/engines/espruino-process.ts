import { execFileSync, spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checksum } from '../../checksum.ts';
import type { Supervisor } from './espruino-supervisor.ts';
import { InterpreterFailure } from './interpreted-machine.ts';
import type { HostCall, Interpreter } from './interpreted-machine.ts';
import { OWN_SHIM_SOURCE } from './own-shim.ts';
import { SHIM_SOURCE } from './shim.ts';
import type { GuestEvent } from './shim.ts';

/** Under a name that the interpreter does not run by itself. */
const BOOT_CODE = 'boot code';
const LENGTH_DIGITS = 6;
const NEWLINE = 10;
/** More than any firmware that fits a board needs. */
const SPARE_BLOCKS = 4200;

/**
 * The interpreter sends a line of JSON, `[name, arguments]`, and reads the answer as a length and JSON.
 * Between handlers it calls `idle`, which is answered with the next event.
 */
const guestScript = (hasOwnCode: boolean): string => `
// The Linux build adds memory only when none is left, and never for want of a run of blocks, which AES needs.
new Array(${SPARE_BLOCKS}).fill(0);
var hostGuest = (function () {
  var calls = E.openFile('calls', 'w'), answers = E.openFile('answers', 'r');
  var ask = function (name, values) {
    calls.write(JSON.stringify([name, values]) + '\\n');
    var length = answers.read(${LENGTH_DIGITS});
    // The host has gone. No handler gets to catch this.
    if (!length) interrupt();
    return JSON.parse(answers.read(parseInt(length, 10)));
  };
  var flash = require('Storage'), memory = process.memory;
  var fs = require('fs');
  JSON.parse(fs.readFileSync('names')).forEach(function (name, index) {
    flash.write(name, fs.readFileSync('file' + index));
  });
  // The firmware's files are in the real Storage, and the model of the flash must agree with it.
  var hostCall = function (name, values) {
    var file = values[0], text = values[1];
    if (name === 'readFile') {
      text = flash.read(file, values[1], values[2]);
      ask(name, values.concat([text === undefined ? null : E.CRC32(text) | 0]));
      return text;
    }
    if (name === 'writeFile') values[1] = btoa(text);
    var answer = ask(name, values);
    if (name === 'eraseFile' || (name === 'writeFile' && answer && !values[2])) flash.erase(file);
    else if (name === 'writeFile' && !answer) flash.write(file, text, values[2], values[3]);
    return answer;
  };
  ${hasOwnCode ? OWN_SET_UP : SHIM_SOURCE}
  return { call: ask, memory: memory, code: flash.read('${BOOT_CODE}'), event: 0, result: 0${hasOwnCode ? ', later: realTimeout' : ''} };
})();
${hasOwnCode ? OWN_LOOP : `while (true) {${TURN}}`}
`;

/** Serves one event. It must run at the top level, as boot code does. */
const TURN = `
  hostGuest.event = hostGuest.call('idle', [hostGuest.result]);
  if (hostGuest.event[0] === 'measure') {
    hostGuest.result = [hostGuest.memory().usage, hostGuest.memory().blocksize];
  } else if (hostGuest.event[0] === 'boot') {
    try {
      eval(hostGuest.code);
    } catch (hostError) {
      hostEvent(0, function () { throw hostError; });
    }
  } else {
    hostEvent(hostGuest.event[0], hostGuest.event[1]);
  }
`;

const OWN_SET_UP = `
  var builtInRequire = require, realTimeout = setTimeout;
  // Such as an unhandled rejection, or what a listener throws.
  process.on('uncaughtException', function (error) { hostEvent(0, function () { throw error; }); });
  ${SHIM_SOURCE}${OWN_SHIM_SOURCE}`;

/** Promises and listeners run only when the interpreter is idle, so each turn is a timer's. Text runs at the top level. */
const OWN_LOOP = `
hostGuest.turn = ${JSON.stringify(`${TURN} hostGuest.later(hostGuest.turn, 0);`)};
hostGuest.later(hostGuest.turn, 0);`;

/** Only code given with -e can call `interrupt`. */
const RUN_GUEST = "eval(require('fs').readFileSync('guest.js'))";

export interface MemoryUsage {
  /** In use between handlers, after garbage collection, less what was in use before the firmware booted. */
  blocks: number;
  /** A desktop build's blocks are larger than a board's, so long strings and arrays take fewer of them. */
  blockBytes: number;
}

/** What a board has in its flash at a boot. */
interface Stored {
  code: string;
  files: ReadonlyMap<string, string>;
}

/** One Espruino process, which runs only while the host waits for it. */
export class EspruinoProcess implements Interpreter {
  private readonly supervisor: Supervisor;
  private readonly hostCall: HostCall;
  private readonly folder: string;
  private readonly child: ChildProcess;
  private readonly callsFd: number;
  private readonly answersFd: number;
  private readonly buffer = Buffer.alloc(4096);
  private shimBlocks = 0;
  private stopped = false;

  constructor(
    binary: string,
    supervisor: Supervisor,
    { code, files }: Stored,
    hostCall: HostCall,
    hasOwnCode: boolean,
  ) {
    this.supervisor = supervisor;
    this.hostCall = hostCall;
    this.folder = mkdtempSync(join(supervisor.folder, 'node-'));
    const inFolder = (name: string): string => join(this.folder, name);
    const stored = new Map([[BOOT_CODE, code], ...files]);
    writeFileSync(inFolder('names'), JSON.stringify([...stored.keys()]));
    [...stored.values()].forEach((text, index) => writeFileSync(inFolder(`file${index}`), text, 'latin1'));
    writeFileSync(inFolder('guest.js'), guestScript(hasOwnCode));
    execFileSync('mkfifo', ['calls', 'answers', 'console'], { cwd: this.folder });
    // Opening a FIFO both ways never blocks. The child inherits the only writer, so its death ends our read.
    const writerFd = openSync(inFolder('calls'), 'r+');
    const logFd = openSync(inFolder('log'), 'w');
    this.callsFd = openSync(inFolder('calls'), 'r');
    this.answersFd = openSync(inFolder('answers'), 'r+');
    // At the end of its input the interpreter reads an uninitialised byte, and may exit. This input never ends.
    const consoleFd = openSync(inFolder('console'), 'r+');
    this.child = spawn(binary, ['-e', RUN_GUEST], {
      cwd: this.folder,
      stdio: [consoleFd, logFd, logFd, writerFd],
    });
    // A failure to start shows as the end of the first read.
    this.child.on('error', () => {}).unref();
    closeSync(writerFd);
    closeSync(logFd);
    closeSync(consoleFd);
  }

  get isRunning(): boolean {
    return !this.stopped;
  }

  boot(): void {
    this.serve();
    // The first result is still held during the second measurement, as it will be during later ones.
    this.measure();
    this.shimBlocks = this.measure().blocks;
    this.serve(['boot']);
  }

  deliver(event: GuestEvent): void {
    this.serve(event);
  }

  measure(): MemoryUsage {
    const [usage, blockBytes] = this.serve(['measure']) as number[];
    return { blocks: usage - this.shimBlocks, blockBytes };
  }

  stop(): void {
    if (this.stopped) return;
    this.stopped = true;
    this.child.kill('SIGKILL');
    closeSync(this.callsFd);
    closeSync(this.answersFd);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Hands over an event, then answers calls until the interpreter is idle again. */
  private serve(event?: GuestEvent | ['boot' | 'measure']): unknown {
    return this.supervisor.watch(this.child.pid ?? 0, () => {
      if (event) this.answer(event);
      for (;;) {
        const [name, values] = this.nextCall();
        if (name === 'idle') return values[0];
        this.answer(this.forward(name, values));
      }
    });
  }

  private forward(name: string, values: unknown[]): unknown {
    if (name === 'writeFile') values[1] = atob(values[1] as string);
    const answer = this.hostCall(name, values);
    if (name !== 'readFile') return answer;
    if (values.at(-1) !== (answer === undefined ? null : checksum(answer as string) | 0))
      throw new Error(`The interpreter's Storage and the simulated one differ on ${values[0]}`);
    return null;
  }

  private answer(value: unknown): void {
    const json = JSON.stringify(value ?? null);
    writeFileSync(this.answersFd, String(json.length).padStart(LENGTH_DIGITS, '0') + json, 'latin1');
  }

  private nextCall(): [string, unknown[]] {
    let line = '';
    for (;;) {
      const count = readSync(this.callsFd, this.buffer);
      if (!count) throw this.describeDeath();
      line += this.buffer.toString('latin1', 0, count);
      if (this.buffer[count - 1] === NEWLINE) return JSON.parse(line);
    }
  }

  private describeDeath(): InterpreterFailure {
    const cause = this.supervisor.hasTimedOut
      ? `did not finish a handler within ${this.supervisor.timeoutMs / 1000} s`
      : 'stopped unexpectedly';
    const output = readFileSync(join(this.folder, 'log'), 'latin1').split('espruino.com/Donate').at(-1) ?? '';
    const lastWords = output.trim().slice(-1000);
    return new InterpreterFailure(`Espruino ${cause}.${lastWords && ` It printed:\n${lastWords}`}`);
  }
}
