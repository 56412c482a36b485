// Puts this process's clock ahead by the milliseconds in the file that CLOCK_ERROR_FILE names.
import { readFileSync } from 'node:fs';
import { env } from 'node:process';

const trueNow = Date.now;
if (env.CLOCK_ERROR_FILE) Date.now = () => trueNow() + Number(readFileSync(env.CLOCK_ERROR_FILE, 'utf8'));
