// Runs before the build that npm starts by itself. It is JavaScript, since there may be no compiler yet.
import { existsSync } from 'node:fs';
import process from 'node:process';

/** @returns {string | undefined} Why the build cannot succeed, and the cure. */
function obstacle() {
  const {
    npm_config_global: global,
    npm_config_location: location,
    _PACOTE_NO_PREPARE_: gitUrls,
  } = process.env;
  // npm hands --global on to the install in its temporary clone, which then gets no dependencies.
  // Even if the build were made to pass, npm would leave a link to that clone and delete it.
  if (gitUrls && (global === 'true' || location === 'global')) {
    return [
      'npm cannot build a package while it installs it globally from git. Pack it first:',
      `  npm pack ${gitUrls.split('\n').at(-1)}`,
      `  npm install --global ./hearthmesh-${process.env.npm_package_version}.tgz`,
    ].join('\n');
  }
  return existsSync('node_modules/typescript')
    ? undefined
    : 'The build tools are not installed. Run "npm ci" in this folder first.';
}

const message = obstacle();
if (message) {
  process.stderr.write(`${message}\n`);
  process.exitCode = 1;
}
