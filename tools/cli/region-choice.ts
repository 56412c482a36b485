// How `init` learns the region: from its flag, or by asking.
import { createInterface } from 'node:readline';
import { quote } from '../network/text/problems.ts';
import { REGION_NAMES, type RegionName } from '../network/regions.ts';
import { UserError } from '../user-error.ts';

const MEANINGS: Record<RegionName, string> = {
  EU868: 'LoRa in Europe',
  EU433: 'LoRa in Europe, with 433 MHz boards',
  US915: 'LoRa in the United States',
  AU915: 'LoRa in Australia',
  '2.4GHz': 'nRF24L01+ modules, anywhere',
};

const findRegion = (text: string): RegionName | undefined =>
  REGION_NAMES.find((name) => name.toLowerCase() === text.replace(/\s/g, '').toLowerCase());

const notARegion = (text: string): string =>
  `${quote(text)} is not a region. Give one of ${REGION_NAMES.join(', ')}.`;

export function parseRegion(text: string): RegionName {
  const region = findRegion(text);
  if (!region) throw new UserError(`--region: ${notARegion(text)}`);
  return region;
}

/** Undefined if the choice is put off. No region is a default, as the wrong one is illegal. */
export async function askRegion(
  input: NodeJS.ReadableStream,
  output: NodeJS.WritableStream,
): Promise<RegionName | undefined> {
  const choices = REGION_NAMES.map((name) => `  ${name.padEnd(8)}${MEANINGS[name]}\n`);
  output.write(`Whose radio rules apply where the boards will be?\n${choices.join('')}`);
  const lines = createInterface({ input, output, prompt: 'Region (Enter to choose later): ' });
  try {
    lines.prompt();
    for await (const line of lines) {
      const region = findRegion(line);
      if (region || !line.trim()) return region;
      output.write(`${notARegion(line)}\n`);
      lines.prompt();
    }
  } finally {
    lines.close();
  }
  output.write('\n');
  throw new UserError('Stopped. Nothing was written.');
}
