import { runInContext } from 'node:vm';
import { detokenise } from '../../tools/build/tokens.ts';
import { VirtualConsole } from './virtual-console.ts';

/** The radio is only a file of registers, enough for the self-test. */
const hardware = (hasRadio) => `(function () {
  var registers = new Uint8Array(32);
  SPI1.send = function (data) {
    var bytes = E.toUint8Array(data), answer = new Uint8Array(bytes.length);
    if (!${hasRadio}) return answer;
    answer[0] = 0x0e;
    if (bytes[0] < 0x20) answer[1] = registers[bytes[0]];
    else if (bytes[0] < 0x40) registers[bytes[0] - 0x20] = bytes[1];
    return answer;
  };
  global.ESP32 = undefined;
  process.env.CONSOLE = 'Bluetooth';
  global.Bluetooth = { println: print };
  E.getBattery = function () { return 87; };
})();`;

/** A Puck.js with 40 KB of Storage, whose advertising and console follow Espruino's bluetooth.c and jsflash.c. */
export class VirtualPuck extends VirtualConsole {
  isConnected = false;
  private isBluetoothAsleep = false;
  private hasConsole = true;
  private onDisconnect;

  constructor(private readonly options: { hasRadio?: boolean } = {}) {
    super({ board: 'PUCKJS', storageBytes: 10 * 4096, blocks: 2630 });
    this.powerUp();
  }

  get isAdvertising() {
    return !this.isBluetoothAsleep && !this.isConnected;
  }

  /** The button skips the saved code. Espruino advertises before it runs any, so somebody may already be connected. */
  powerUp({ holdsButton = false, isConnected = false } = {}) {
    this.disconnect();
    Object.assign(this, { isBluetoothAsleep: false, hasConsole: true, isConnected });
    this.start(!holdsButton, true);
  }

  connect() {
    if (!this.isAdvertising) throw new Error('The board does not advertise.');
    this.isConnected = true;
  }

  disconnect() {
    if (!this.isConnected) return;
    this.isConnected = false;
    // Espruino clears a half-typed line.
    super.write('\x03');
    this.emit('disconnect');
    this.onDisconnect?.();
  }

  override write(text: string) {
    if (this.isConnected && this.hasConsole) super.write(text);
  }

  protected override start(runsCode: boolean, isPowerOn = false) {
    super.start(false);
    // The base class's constructor comes here before this one has run.
    if (!this.options) return;
    this.onDisconnect = undefined;
    this.context.NRF = {
      getBattery: () => 3,
      getSecurityStatus: () => ({ connected: this.isConnected }),
      on: (_, handler) => (this.onDisconnect = handler),
      sleep: () => {
        this.isBluetoothAsleep = true;
        setImmediate(() => this.disconnect());
      },
    };
    this.context.E.setConsole = (device) => (this.hasConsole = device !== null);
    runInContext(hardware(this.options.hasRadio ?? true), this.context);
    for (const name of [isPowerOn && '.bootPowerOn', runsCode && '.bootcde'])
      this.guard(() => runInContext(detokenise(this.storage.read(name) ?? ''), this.context));
  }
}
