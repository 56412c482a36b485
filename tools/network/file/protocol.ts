import { z } from 'zod';
import { type NetworkProtocol, type Protocol, PROTOCOLS } from '../../../protocols/index.ts';
import { oneOf } from '../text/values.ts';

const builtIn = oneOf(PROTOCOLS);
const OWN_FILE = /\.ts$/;

export const protocolSchema = z.union([builtIn, z.string().regex(OWN_FILE, { abort: true })], {
  error: ({ input }) => builtIn.safeParse(input).error?.issues[0].message,
});

export const isRouterFile = (given: string): boolean => OWN_FILE.test(given);
export const protocolOf = (given: string): NetworkProtocol =>
  isRouterFile(given) ? 'custom' : (given as Protocol);
