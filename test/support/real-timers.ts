import { afterAll, vi } from 'vitest';

// Test files share a process.
afterAll(() => void vi.useRealTimers());
