import { expect, onTestFinished, test } from 'vitest';
import { withPowerOnLock } from '../../../../tools/dashboard/bluetooth/power-on-lock.ts';
import { exchange } from '../../../../tools/host-link/console.ts';
import { quietLine } from '../../../../tools/flash/repl.ts';
import { describeOnEspruino } from '../../../support/espruino.ts';
import { EspruinoConsole } from '../../../support/virtual-console-espruino.ts';
import { connect, put, tinyImage } from '../../flash/bench.ts';
import { scratchFolder } from '../../network/helpers.ts';

describeOnEspruino('the power-on lock on Espruino', () => {
  test('leaves the console after load(), and takes it at power-on', async () => {
    const board = new EspruinoConsole(scratchFolder(), { version: '2v30' });
    onTestFinished(() => board.close());
    const image = withPowerOnLock({ ...tinyImage('a'), code: '' });
    // The Linux build has no NRF.
    await put(board, { ...image, code: `NRF={sleep:()=>{}};print("started");${image.code}` });
    const started = (text) => exchange(board, text, 10_000, (line) => line.endsWith('started') || undefined);
    expect(await started(quietLine('load()'))).toBe(true);
    const repl = await connect(board);

    await board.powerCycle();
    expect(await started('')).toBe(true);
    expect(await repl.knock(2000)).toBe(false);
  });
});
