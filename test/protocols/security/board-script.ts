import { fileURLToPath } from 'node:url';
import { bundle } from '../../../tools/build/bundle.ts';
import { runOnEspruino } from '../../support/espruino.ts';
import { KEY } from './bench.ts';

export const sourcePath = (path) =>
  JSON.stringify(fileURLToPath(new URL(`../../../${path}`, import.meta.url)));

const NO_PINS = 'var SPI1={setup:function(){}};function digitalWrite(){}function pinMode(){}\n';

/** Builds and runs `body`, which has `KEY`, the Espruino `hal`, and a radio that is only `sent` and `hear`. */
export async function runWithEspruinoHal(body, cipher = 'createBlockCipher') {
  const code = await bundle(`
    import { createEspruinoHal, openStorageAndSerial } from ${sourcePath('hal/espruino/hal.ts')};
    import { ${cipher} as cipher } from ${sourcePath('hal/espruino/ciphers.ts')};
    const KEY = [${KEY}];
    const sent = [];
    let hear;
    const radio = {
      start(handler) { hear = handler; },
      send(frame, _listenFirst, done) { sent[0] = frame; done(true); },
      airtimeMs: () => 1,
    };
    const hal = createEspruinoHal(openStorageAndSerial(), { radioPins: {} }, () => radio, {}, { platform: () => ({}), cipher });
    ${body}`);
  return runOnEspruino(NO_PINS + code);
}
