import { runInContext } from 'node:vm';
import { VirtualConsole } from './virtual-console.ts';

/** Makes an interpreter that already has the stand-in hardware a XIAO with an nRF24L01+, which is only its registers. */
export const XIAO_HARDWARE = `(function () {
  var registers = new Uint8Array(32), nothing = function () {}, ccmEncrypt = AES.ccmEncrypt;
  SPI1.send = function (data) {
    var bytes = E.toUint8Array(data), answer = new Uint8Array(bytes.length);
    answer[0] = 0x0e;
    if (bytes[0] < 0x20) answer[1] = registers[bytes[0]];
    else if (bytes[0] < 0x40) registers[bytes[0] - 0x20] = bytes[1];
    return answer;
  };
  global.ESP32 = undefined;
  global.AES = { ccmEncrypt: ccmEncrypt };
  global.NRF = { sleep: nothing };
  global.SPI = function () { this.setup = this.send = nothing; };
  E.getAnalogVRef = function () { return 3.3; };
})();`;

export const XIAO_BUILD = { board: 'XIAOBLE', blocks: 14_000 };

/** A XIAO nRF52840 on USB. While its flash is powered down, Storage gives nothing and takes nothing. */
export class VirtualXiao extends VirtualConsole {
  isFlashDown = false;
  isAdvertising = true;

  constructor() {
    super(XIAO_BUILD);
    this.reset();
  }

  /** D1 skips `.bootcde`. */
  reset({ isD1High = false } = {}) {
    this.isAdvertising = true;
    this.start(!isD1High, true);
  }

  protected override start(runsCode: boolean, isChipReset = false) {
    super.start(false);
    // The base class's constructor comes here before this one has run.
    if (this.isFlashDown === undefined) return;
    const { context } = this;
    runInContext(XIAO_HARDWARE, context);
    const onCommand = (byte, pin) =>
      pin === 25 && [0xab, 0xb9].includes(byte) && (this.isFlashDown = byte === 0xb9);
    const setTimer = context.setTimeout;
    Object.assign(context, {
      NRF: { sleep: () => (this.isAdvertising = false) },
      SPI: class {
        setup() {}
        send = onCommand;
      },
      require: () => (this.isFlashDown ? {} : this.storage),
      setTimeout: (callback, ...rest) =>
        setTimer(typeof callback === 'string' ? () => context.eval(callback) : callback, ...rest),
    });
    context.E.reboot = () => setImmediate(() => this.reset());
    if (this.isFlashDown) return;
    for (const name of [isChipReset && '.bootPowerOn', runsCode && '.bootcde'])
      this.guard(() => runInContext(this.storage.read(name) ?? '', context));
  }
}
