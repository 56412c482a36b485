import { EventEmitter } from 'node:events';
import { runInContext } from 'node:vm';
import { detokenise } from '../../tools/build/tokens.ts';
import { createSandbox } from '../../tools/sim/engines/sandbox.ts';
import { VirtualStorage } from './virtual-console-storage.ts';

/**
 * Makes an interpreter present itself as an ESP32 with a radio. The radio is only a file of registers with an
 * SX1276's version, enough for the self-test. ESP32.enableWifi and enableBLE do what jswrap_esp32.c does, with
 * a Storage file for NVS. `blocks` is the memory with Wi-Fi on and Bluetooth off, and the drivers' shares are
 * those of Espruino's documentation.
 */
export function hardwareSource({
  board = 'ESP32',
  version = '2v29',
  hasRadio = true,
  hasAes = true,
  blocks = 4100,
} = {}) {
  return `(function () {
    var S = require('Storage'), real = process, registers = new Uint8Array(128), nothing = function () {};
    registers[0x42] = ${hasRadio ? 0x12 : 0};
    global.process = {
      env: { BOARD: '${board}', VERSION: '${version}' },
      memory: function (collect) {
        var memory = real.memory(collect);
        memory.total = ${blocks} + (S.read('nvs.Wifi') ? 3900 : 0) - (S.read('nvs.BLE') || !global.ESP32 ? 0 : 1800);
        return memory;
      },
      on: function (event, handler) { real.on(event, handler); }
    };
    SPI1.setup = nothing;
    SPI1.send = function (data) {
      var bytes = E.toUint8Array(data), answer = new Uint8Array(bytes.length), address = bytes[0] & 127;
      for (var i = 1; i < bytes.length && address; i++) {
        if (bytes[0] & 128) registers[address + i - 1] = bytes[i];
        else answer[i] = registers[address + i - 1];
      }
      return answer;
    };
    global.digitalWrite = global.pinMode = global.getPinMode = global.setWatch = nothing;
    global.digitalRead = global.analogRead = global.peek32 = function () { return 1; };
    // On the Linux build, E.reboot ends the process.
    var reboot = real.version ? load : E.reboot;
    function enable(name, isOn) {
      if (isOn) S.erase('nvs.' + name);
      else S.write('nvs.' + name, 'off');
      S.erase('.varimg'); S.erase('.bootcde'); S.erase('.bootrst');
      reboot();
    }
    global.ESP32 = {
      getState: function () { return { Wifi: !S.read('nvs.Wifi'), BLE: !S.read('nvs.BLE') }; },
      enableWifi: function (isOn) { enable('Wifi', isOn); },
      enableBLE: function (isOn) { enable('BLE', isOn); },
      reboot: reboot
    };
    ${hasAes ? '' : 'global.AES = undefined;'}
  })();`;
}

/** By jshPinDefaultPullup, on all but the C3. */
const PULLED_UP_PINS = [0, 12, 13, 14, 15, 18, 19, 21, 22, 25, 26, 27];
const CRASH =
  "rst:0xc (SW_CPU_RESET),boot:0x13\r\nGuru Meditation Error: Core  0 panic'ed (StoreProhibited).\r\n";
const CRASH_EVERY_MS = 700;

/** Espruino's console over a `node:vm` context: its line editor, EVENT packets, boot files, reset() and load(). */
export class VirtualConsole extends EventEmitter {
  storage: VirtualStorage;
  /** Set while the watchdog runs and nothing but the firmware feeds it. */
  needsFeeding = false;
  /** Input is ignored, as in deep sleep, until the power is cycled. */
  isAsleep = false;
  /** As an ESP32 with 2v29, keeps only this much of one write. */
  burstBytes = Infinity;
  /** The consoles that an ESP32 has offered over the air since its last reboot. */
  wirelessConsoles: string[] = [];
  /** An ESP32 reports this until it reboots, also after reset() and load(). */
  hasWokenFromSleep = false;
  /** The level of each pin that does not float. */
  pins: Record<number, number> = {};
  protected context;
  private runsStoredCode = false;
  private timers = new Set<NodeJS.Timeout>();
  private line = '';
  private packet: string | undefined;
  private isQuiet = false;
  private echoes = true;
  private restart: (() => void) | undefined;
  private handlers: Record<string, (value) => void> = {};

  constructor(
    private readonly hardware: Parameters<typeof hardwareSource>[0] & { storageBytes?: number } = {},
  ) {
    super();
    this.storage = new VirtualStorage(hardware.storageBytes);
    this.storage.onMove = (name) => this.loseCode(name);
    this.powerCycle();
  }

  onData(listener) {
    this.on('data', listener);
    return () => void this.off('data', listener);
  }

  write(text: string) {
    if (!this.isAsleep) for (const char of text.slice(0, this.burstBytes)) this.take(char);
  }

  powerCycle() {
    this.isAsleep = this.needsFeeding = this.hasWokenFromSleep = false;
    const [hasWifi, hasBluetooth] = ['Wifi', 'BLE'].map((name) => !this.storage.read(`nvs.${name}`));
    const isWifiOnAir = hasWifi && this.storage.readJSON('.wificfg')?.mode !== 0;
    this.wirelessConsoles = [...(hasBluetooth ? ['Bluetooth'] : []), ...(isWifiOnAir ? ['telnet'] : [])];
    if (hasWifi || hasBluetooth || this.board !== 'ESP32') this.start(true);
    else this.crashAtBoot();
  }

  close() {
    this.timers.forEach(clearTimeout);
    this.timers.clear();
  }

  private get board() {
    return this.hardware.board ?? 'ESP32';
  }

  /** A classic ESP32 with both radios off asks for more memory in one piece than there is. */
  private crashAtBoot() {
    this.close();
    this.isAsleep = true;
    this.restart = undefined;
    this.say(CRASH);
    this.timers.add(setTimeout(() => this.powerCycle(), CRASH_EVERY_MS).unref());
  }

  /** An ESP32's pointers into Storage are mapped addresses, which a compaction does not correct. */
  private loseCode(name: string) {
    if (!this.runsStoredCode || !this.board.startsWith('ESP32') || !['hm.code', '.bootcde'].includes(name))
      return;
    this.restart = () => {
      this.start(false);
      this.say('Uncaught SyntaxError: Got [ERASED] expected EOF\r\n');
    };
  }

  private say(text: string) {
    queueMicrotask(() => this.emit('data', text));
  }

  private take(char: string) {
    if (this.packet !== undefined) return this.takePacket((this.packet += char));
    const wasEscape = this.line.endsWith('\x10');
    if (wasEscape) this.line = this.line.slice(0, -1);
    if (wasEscape && char === '\x01') this.packet = '';
    else if (char === '\x03' || (this.line + char).endsWith('\x1b[2H')) this.line = '';
    else if (char === '\n') {
      const line = this.line;
      this.line = '';
      this.guard(() => runInContext(line, this.context));
      this.isQuiet = false;
      if (this.echoes) this.say('>');
    } else {
      if (char === '\x10' && !this.line) this.isQuiet = true;
      this.line += char;
      if (this.echoes && !this.isQuiet) this.say(char);
    }
  }

  private takePacket(packet: string) {
    if (packet.length < 2 + (((packet.charCodeAt(0) & 0x1f) << 8) | packet.charCodeAt(1))) return;
    this.packet = undefined;
    this.say('\x06');
    this.guard(() => this.handlers.packet?.(JSON.parse(packet.slice(2))));
  }

  protected guard(work: () => void) {
    try {
      work();
    } catch (error) {
      if (this.handlers.uncaughtException) this.handlers.uncaughtException(error);
      else this.say(`Uncaught ${error}\r\n`);
    }
    this.restart?.();
  }

  protected start(runsCode: boolean) {
    this.close();
    Object.assign(this, { line: '', packet: undefined, isQuiet: false, echoes: true, restart: undefined });
    this.handlers = {};
    const context = (this.context = createSandbox());
    const on = (event, handler) => (this.handlers[event] = handler);
    Object.assign(context.process, { on, memory: () => ({ free: 1000 }) });
    Object.assign(context.E, {
      on,
      enableWatchdog: (_, isAutomatic) => (this.needsFeeding = !isAutomatic),
      kickWatchdog() {},
      reboot: () => (this.restart = () => this.powerCycle()),
    });
    Object.assign(context, {
      eval: (code) => runInContext(detokenise(code), context),
      require: () => this.storage,
      print: (text) => this.say(`${text}\r\n`),
      echo: (isOn) => (this.echoes = isOn),
      reset: () => (this.restart = () => this.start(false)),
      load: () => (this.restart = () => this.start(true)),
      getTime: () => performance.now() / 1000,
      setTimeout: (callback, delayMs, ...rest) => {
        const timer = setTimeout(() => this.guard(() => callback(...rest)), delayMs).unref();
        this.timers.add(timer);
        return +timer;
      },
      clearTimeout,
    });
    runInContext(hardwareSource(this.hardware), context);
    const pullsUp = this.board.startsWith('ESP32') && !this.board.startsWith('ESP32C3');
    this.pins = Object.fromEntries(pullsUp ? PULLED_UP_PINS.map((pin) => [pin, 1]) : []);
    context.digitalWrite = (pin, level) => void (this.pins[pin] = Number(level));
    this.runsStoredCode = runsCode && !!this.storage.read('.bootcde');
    for (const name of ['.boot0', this.storage.read('.bootrst') ? '.bootrst' : runsCode && '.bootcde'])
      this.guard(() => runInContext(detokenise(this.storage.read(name) ?? ''), context));
  }
}
