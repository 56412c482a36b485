import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { ChipObjection } from '../../../../hal/radios/model.ts';
import { createBundleEngine } from '../../../../tools/sim/engines/bundle.ts';
import { createEspruinoEngine } from '../../../../tools/sim/engines/espruino.ts';
import { simulate } from '../../../../tools/sim/simulation.ts';
import { UserError } from '../../../../tools/user-error.ts';
import { describeOnEspruino } from '../../../support/espruino.ts';
import { createLoneBoard, describeOnBothEngines, SHED } from '../../../support/interpreters.ts';

const { sck, miso, mosi, cs } = SHED.nodes[0].wiring.radioPins;

afterEach(() => vi.unstubAllEnvs());

async function traceOf(engine) {
  const records = [];
  const onRecord = (record) => records.push(record);
  const report = await simulate(SHED, { engine, seed: 5, durationMs: 20 * 60_000, onRecord });
  return { records, readings: report.readings };
}

describeOnBothEngines('boot code', (createEngine) => {
  const run = async (code) => (await createLoneBoard(createEngine, code)).runFor(2000);

  it("meets Espruino's gaps and traps", async () => {
    const code = `
      print([typeof Map, typeof Symbol, typeof Math.imul, typeof Array.from, typeof [].flat, typeof Buffer].join());
      print(Math.round(-2.5));
      print(new Uint8Array(2).slice(1) instanceof Uint8Array);
      print(JSON.stringify(new Uint8Array(2)));
      var ctr = function (iv) { return new Uint8Array(AES.encrypt('abcd', new Uint8Array(16), { mode: 'CTR', iv: iv })).join(); };
      print(ctr([1]) === ctr([2]));`;
    expect(await run(code)).toEqual([Array(6).fill('undefined').join(), '-3', 'false', '[0,0]', 'true']);
  });

  it('cannot swallow an objection of the chip', async () => {
    const code = `SPI1.setup({ sck: ${sck}, miso: ${miso}, mosi: ${mosi} });
      process.on('uncaughtException', function () {});
      setTimeout(function () { SPI1.send([0x81, 0x80], ${cs}); try { SPI1.send([0, 0], ${cs}); } catch (e) {} }, 1);`;
    const error = await run(code).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ChipObjection);
    expect(error.message).toBe('Node 1: SX127x: FIFO access while asleep');
  });

  it('stops the simulation with an error that nothing handles', async () => {
    await expect(run('throw new Error("oops")')).rejects.toThrow(/Node 1.*Uncaught Error: oops/);
  });

  it('loses RAM and keeps Storage over a reboot', async () => {
    const code = `var store = require('Storage');
      print(typeof mark + ' ' + store.read('n'));
      global.mark = 1;
      if (!store.read('n')) { store.write('n', 'kept'); E.reboot(); }`;
    const { runFor } = await createLoneBoard(createEngine, code);
    expect(runFor(3000)).toEqual(['undefined undefined', 'undefined kept']);
  });

  it.each([undefined, '{"vers', '{"version":99}'])(
    'says what to do when the settings are %s',
    async (text) => {
      const { board, runFor } = await createLoneBoard(createEngine);
      if (text) board.flash.write('hm.settings', text);
      expect(runFor(2000)).toEqual([expect.stringMatching(/^hm.settings is missing.*flash this node again/)]);
    },
  );
});

it('delivers readings with the built files', async () => {
  const { readings } = await traceOf('bundle');
  expect(readings.delivered).toBeGreaterThan(10);
});

it('stops a handler that polls for ever', async () => {
  const { runFor } = await createLoneBoard(createBundleEngine, 'while (!digitalRead(4));');
  expect(() => runFor(2000)).toThrow(/never returned/);
});

it.each(['', '/no/such/espruino', 'true'])('names the cure when ESPRUINO_BIN is "%s"', async (value) => {
  vi.stubEnv('ESPRUINO_BIN', value);
  const error = await createEspruinoEngine(SHED).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toMatch(/set ESPRUINO_BIN to/);
});

describeOnEspruino('the espruino engine', () => {
  const interpreterPids = () =>
    execFileSync('ps', ['-o', 'pid=,stat=,args=', '--ppid', String(process.pid)], { encoding: 'utf8' })
      .split('\n')
      .filter((line) => line.includes('guest.js'))
      .map((line) => parseInt(line));

  it("gives the bundle engine's trace", async () => {
    const expected = await traceOf('bundle');
    expect(expected.records.length).toBeGreaterThan(100);
    expect(await traceOf('espruino')).toEqual(expected);
  });

  it('reports a hang', async () => {
    const { runFor } = await createLoneBoard((network) => createEspruinoEngine(network, 1500), 'while (1);');
    expect(() => runFor(2000)).toThrow(/Node 1.*did not finish a handler within 1.5 s/);
  });

  it('reports a crash', async () => {
    const { runFor } = await createLoneBoard(createEspruinoEngine, 'setTimeout(function () {}, 5000);');
    await vi.waitFor(() => expect(interpreterPids()).toEqual([]));
    runFor(2000);
    process.kill(interpreterPids()[0], 'SIGKILL');
    expect(() => runFor(5000)).toThrow(/Node 1: Espruino stopped unexpectedly/);
  });

  it("measures the firmware's own blocks", async () => {
    const code = 'setTimeout(function () { global.a = []; while (a.length < 100) a.push({}); }, 5000);';
    const { engine, board, runFor } = await createLoneBoard(createEspruinoEngine, code);
    runFor(2000);
    expect(engine.memoryUsage(1).blocks).toBeLessThan(40);
    runFor(5000);
    expect(engine.memoryUsage(1).blocks).toBeGreaterThanOrEqual(200);
    board.powerOff();
    expect(engine.memoryUsage(1)).toBeUndefined();
  });

  it('leaves no process or file behind', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'engine-test-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    vi.stubEnv('TMPDIR', folder);
    const { engine, runFor } = await createLoneBoard(createEspruinoEngine, '1');
    runFor(2000);
    expect(readdirSync(folder)).toHaveLength(1);
    expect(interpreterPids()).not.toEqual([]);
    engine.close();
    expect(readdirSync(folder)).toEqual([]);
    await vi.waitFor(() => expect(interpreterPids()).toEqual([]));
  });
});
