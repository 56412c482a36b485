// The Home Assistant add-on's entry point: `hearthmesh up`, in this process so that it gets the signals.
import { UserError } from '../user-error.ts';
import { upInvocation } from './invocation.ts';

try {
  const { words, environment } = await upInvocation({
    dataFolder: '/data',
    configFolder: '/config',
    supervisorUrl: 'http://supervisor',
    supervisorToken: process.env.SUPERVISOR_TOKEN ?? '',
  });
  Object.assign(process.env, environment);
  process.argv.splice(2, Infinity, ...words);
  await import('../cli/main.ts');
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
