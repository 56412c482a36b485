import { fileURLToPath, URL } from 'node:url';
import { defineConfig } from 'vitest/config';

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

/** How long a test waits for a process, a port or a page. */
const PATIENCE_MS = 120_000;
/** These replace modules of the product, which only Vite's loader can do. */
const MOCKING = ['test/protocols/shr/*.test.ts', 'test/tools/cli/init.test.ts'];
const product = new RegExp(
  `^${path('.').replace(/\W/g, '\\$&')}(firmware/|protocols/|hal/|tools/|bench/|index\\.ts)`,
);

export default defineConfig({
  // The examples import the package by name, as a user does.
  resolve: { alias: { hearthmesh: path('index.ts') } },
  test: {
    // These only end a hang. The slowest test takes a minute alone, and five on a busy machine.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    provide: { patienceMs: PATIENCE_MS },
    expect: { poll: { timeout: PATIENCE_MS } },
    // Many tests wait for a serial port, a browser or the real interpreter.
    maxWorkers: 3,
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    projects: [
      {
        extends: true,
        test: {
          name: 'native',
          include: ['{test,examples}/**/*.test.ts'],
          exclude: MOCKING,
          execArgv: ['--import', path('test/support/load-typescript.js')],
          setupFiles: ['test/support/real-timers.ts', 'test/support/patience.ts'],
          server: { deps: { external: [product] } },
        },
      },
      { extends: true, test: { name: 'mocking', include: MOCKING, isolate: true } },
    ],
  },
});
