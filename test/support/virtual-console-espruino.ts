import { execFileSync, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { espruinoBin } from './espruino.ts';
import { hardwareSource } from './virtual-console.ts';

/** The stand-in hardware has to outlive reset() and load(), so it lies in .boot3, which Storage then refuses to erase. */
const KEEP_HARDWARE = `(function () {
  var S = require('Storage'), kept = { erase: function (name) { if (name != '.boot3') S.erase(name); } };
  ['read', 'readJSON', 'write', 'list', 'compact', 'getStats'].forEach(function (name) { kept[name] = S[name]; });
  global.realRequire = require;
  global.require = function () { return kept; };
})();`;

/** The Linux build of Espruino as a board whose flash is a file in `folder`. */
export class EspruinoConsole extends EventEmitter {
  private child;

  constructor(
    private readonly folder: string,
    hardware: Parameters<typeof hardwareSource>[0] = {},
    moreHardware = '',
  ) {
    super();
    const source = JSON.stringify(KEEP_HARDWARE + hardwareSource(hardware) + moreHardware);
    execFileSync(espruinoBin!, ['-e', `require('Storage').write('.boot3',${source})`], {
      cwd: folder,
      input: '',
    });
    this.start();
  }

  onData(listener) {
    this.on('data', listener);
    return () => void this.off('data', listener);
  }

  write(text: string) {
    this.child.stdin.write(text, 'latin1');
  }

  async powerCycle() {
    await this.close();
    this.start();
  }

  async close() {
    if (this.child.kill('SIGKILL')) await once(this.child, 'exit');
  }

  private start() {
    this.child = spawn(espruinoBin!, [], { cwd: this.folder, stdio: ['pipe', 'pipe', 'ignore'] });
    this.child.stdin.on('error', () => {});
    this.child.stdout.setEncoding('latin1').on('data', (text) => this.emit('data', text));
  }
}
