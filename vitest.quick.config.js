// `npm run test:quick`: the mock engine's tests, which compile nothing and start no other program.
import config from './vitest.config.js';

const SLOW = [
  'test/{bench,campaign,hal/boards,hal/espruino}/**',
  'test/docs/guide.test.ts',
  'test/{releases,protocols/built,protocols/psr/networks,hal/radios/networks}.test.ts',
  'test/protocols/security/{bad-frames,key-secrecy}.test.ts',
  'test/firmware/devices/{conversions,worked-examples}.test.ts',
  'test/firmware/logic/{mistakes,router,script}.test.ts',
  'examples/api/script.test.ts',
  'test/tools/{build,cli,compare,dashboard,flash,probe,sim/engines,gateway/mqtt}/**',
  'test/tools/{layers,gateway/faults}.test.ts',
];

for (const { test } of config.test.projects) test.exclude = [...(test.exclude ?? []), ...SLOW];
config.test.testNamePattern = /^(?!.*(bundle|espruino|interpreter))/i;
config.test.maxWorkers = '100%';

export default config;
