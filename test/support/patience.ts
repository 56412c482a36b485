// Vitest waits 1 s by default and has no setting for it. A busy machine takes longer, even over loopback.
import { inject, vi } from 'vitest';

const PATIENCE_MS = inject('patienceMs');

for (const name of ['waitFor', 'waitUntil']) {
  // This runs before each file, and files share a process.
  const wait = vi[name].original ?? vi[name];
  const patient = (check, options = {}) =>
    wait(check, { timeout: PATIENCE_MS, ...(typeof options === 'number' ? { timeout: options } : options) });
  vi[name] = Object.assign(patient, { original: wait });
}
