/**
 * Turns the stand-in SX1276 of an `EspruinoConsole` into one that sends and receives. The air is a file with a line
 * for each frame; nothing is lost on it, and nothing is sent while it is missing.
 */
export const airSource = (path: string, name: string) => `(function () {
  var fs = realRequire('fs'), air = ${JSON.stringify(path)}, me = '${name} ';
  var FIFO = 0, OP_MODE = 1, IRQ_FLAGS = 0x12, RX_NB_BYTES = 0x13, SNR = 0x19, RSSI = 0x1a, HOP_CHANNEL = 0x1c;
  var TX = 3, RX = 5, CAD = 7, RX_DONE = 0x40, TX_DONE = 8, CAD_DONE = 4;
  var registers = new Uint8Array(128), fifo, interrupt, heard, waiting = [];
  registers[0x42] = 0x12; registers[SNR] = 40; registers[RSSI] = 100; registers[HOP_CHANNEL] = 0x40;
  function size() { var stat = fs.statSync(air); return stat ? stat.size : 0; }
  heard = size();
  function raise(flag) { registers[IRQ_FLAGS] |= flag; interrupt(); }
  SPI1.send = function (data) {
    var bytes = E.toUint8Array(data), answer = new Uint8Array(bytes.length), address = bytes[0] & 127;
    if (!(bytes[0] & 128)) answer.set(address == FIFO ? fifo : registers.subarray(address, address + bytes.length - 1), 1);
    else if (address == FIFO) fifo = bytes.subarray(1);
    else if (address == IRQ_FLAGS) registers[IRQ_FLAGS] &= ~bytes[1];
    else registers.set(bytes.subarray(1), address);
    if (bytes[0] != (128 | OP_MODE)) return answer;
    if ((bytes[1] & 7) == CAD) setTimeout(raise, 2, CAD_DONE);
    if ((bytes[1] & 7) == TX) setTimeout(function (line) {
      if (fs.statSync(air)) fs.appendFileSync(air, line);
      raise(TX_DONE);
    }, 5, me + btoa(fifo) + '\\n');
    return answer;
  };
  function receive() {
    if (size() > heard) {
      var file = E.openFile(air, 'r');
      file.seek(heard);
      var text = file.read(size() - heard);
      file.close();
      heard += text.length;
      text.trim().split('\\n').forEach(function (line) { if (!line.startsWith(me)) waiting.push(line.split(' ')[1]); });
    }
    if (!waiting.length || (registers[OP_MODE] & 7) != RX) return;
    fifo = E.toUint8Array(atob(waiting.shift()));
    registers[RX_NB_BYTES] = fifo.length;
    raise(RX_DONE);
  }
  // No timer runs during an upload: on the Linux build, it would race with the thread that reads the console.
  global.setWatch = function (handler) { interrupt = handler; setInterval(receive, 10); };
})();`;
