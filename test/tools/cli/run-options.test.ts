import { Command } from 'commander';
import { expect, test } from 'vitest';
import { PROTOCOLS } from '../../../protocols/index.ts';
import { registerCompare } from '../../../tools/cli/compare.ts';

function optionsOf(...words) {
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  registerCompare(program);
  const [compare] = program.commands;
  compare.action(() => {});
  program.parse(['compare', 'home.yaml', ...words], { from: 'user' });
  return compare.opts();
}

test.each([[['psr,flood']], [['psr', 'flood']], [['PSR,', 'flood']], [['psr', '--protocols', 'flood']]])(
  '--protocols %j',
  (words) => expect(optionsOf('--protocols', ...words).protocols).toEqual(['psr', 'flood']),
);

test('all protocols are compared by default', () => {
  expect(optionsOf().protocols).toEqual(PROTOCOLS);
});

test.each([
  ['--protocols', 'psr,flod', 'Did you mean "flood"?'],
  ['--protocols', ',', 'Name a protocol'],
  ['--duration', '1,800s', '"1,800" can be 1.8 or 1800.'],
  ['--seeds', '1,000', 'from 1 to 100'],
])('%s %s is refused', (flag, value, part) => {
  expect(() => optionsOf(flag, value)).toThrow(part);
});
