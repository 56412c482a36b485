import { fileURLToPath } from 'node:url';

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

export const LOADER = ['--import', path('load-typescript.js')];
export const MAIN = path('../../tools/cli/main.ts');
/** Node's arguments for running `hearthmesh` from its sources. */
export const CLI = [...LOADER, MAIN];
