import { Command, InvalidArgumentError, Option } from 'commander';
import { ENGINE_NAMES } from '../../tools/sim/engine-names.ts';
import { createFigures, judge, observe } from './campaign.ts';
import { judgeHome } from './homes.ts';
import { createUpdateFigures, judgeUpdates } from './updates.ts';

const FAILURES_SHOWN = 3;

function count(text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 up.');
}

const { networks, first, engine, sleep, homes, updates } = new Command('npm run campaign --')
  .description('run seeded random networks with faults and commands, and check every promise')
  .option('--networks <count>', 'how many', count, 200)
  .option('--first <seed>', "the first network's seed", count, 1)
  .option('--sleep', 'let the battery nodes sleep and the links fade')
  .option('--homes', 'doors, dimmers, bindings and edited files, with sleep on')
  .option('--updates', 'update every node by radio meanwhile, with sleep on and built boards')
  .addOption(new Option('--engine <engine>').choices(ENGINE_NAMES).default('mock'))
  .parse()
  .opts();

const figures = updates ? createUpdateFigures() : homes ? {} : createFigures();
let failed = 0;
for (let seed = first; seed < first + networks; seed++) {
  const verdict = updates
    ? judgeUpdates(seed, engine === 'mock' ? 'bundle' : engine, figures)
    : homes
      ? judgeHome(seed, engine, figures)
      : observe(seed, engine, sleep).then((run) => judge(run, figures));
  const failures = await verdict.catch((error) => [`crash: ${error.stack}`]);
  if (failures.length === 0) continue;
  failed++;
  console.error(`seed ${seed}, ${failures.length} failures: ${failures.slice(0, FAILURES_SHOWN).join('; ')}`);
}
console.log({ networks, failed, ...figures });
process.exitCode = failed ? 1 : 0;
