import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const boardRule = 'Imports point one way: firmware -> protocols -> hal interfaces.';
const hostRule = 'Manifests, models, decoders, probes and indexes run on the host only.';
const manifestRule = 'Of the tools, a manifest may use only tools/network/text.';
const upward = (layers) => ({ regex: `(^|/)(${layers.join('|')})/`, message: boardRule });
const packages = { regex: '^[^.]', message: 'Code that runs on a board imports no package.' };
const halImplementations = { regex: '/hal/[^/]+/', message: boardRule };
const hostFiles = { regex: '/(manifest|model(-\\w+)?|decoder|probe|index)\\.ts$', message: hostRule };
const forbidImports = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

const HOST_FILES = ['{firmware,protocols,hal}/**/{manifest,model,model-*,decoder,probe,index}.ts'];
/** The folders of tools/, from the top. Each may use only those in later rows. */
const TOOL_LAYERS = [
  ['addon'],
  ['cli', 'api'],
  ['dashboard', 'compare'],
  ['sim', 'probe', 'web'],
  ['gateway', 'flash'],
  ['update'],
  ['host-link'],
  ['forecast'],
  ['build'],
  ['network'],
];
const toolRules = TOOL_LAYERS.flatMap((layer, index) =>
  layer.map((folder) => {
    const banned = TOOL_LAYERS.slice(0, index + 1)
      .flat()
      .filter((other) => other !== folder);
    const message = `tools/${folder} may use only the layers below it: see docs/internals/architecture.md.`;
    return {
      files: [`tools/${folder}/**`],
      rules: forbidImports({ regex: `^(\\.\\./)+(${banned.join('|')})/`, message }),
    };
  }),
);

const throughHal = 'Take it from the HAL, so that a seed reproduces a run.';
const ambient = ['Date', 'setTimeout', 'setInterval', 'clearTimeout', 'clearInterval', 'performance'];
const hostGlobals = ['console', 'process', 'Buffer', 'crypto', 'global', 'globalThis', 'require'];

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { eqeqeq: 'error' } },
  {
    files: ['{firmware,protocols,hal,tools}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  ...toolRules,
  {
    files: ['tools/network/text/**'],
    rules: forbidImports({
      regex: '^\\.\\./(?!\\.\\./user-error)',
      message: 'Manifests use this folder, so it uses nothing else.',
    }),
  },
  { files: ['hal/**'], rules: forbidImports(upward(['tools', 'firmware', 'protocols'])) },
  {
    files: ['hal/*.ts', 'hal/{radios,espruino}/**'],
    rules: forbidImports(upward(['tools', 'firmware', 'protocols', 'boards', 'mock']), hostFiles, packages),
  },
  {
    files: ['protocols/**'],
    rules: forbidImports(upward(['tools', 'firmware']), halImplementations, hostFiles, packages),
  },
  {
    files: ['firmware/**'],
    rules: forbidImports(upward(['tools']), halImplementations, hostFiles, packages),
  },
  // The entry point is the one place that names a HAL implementation.
  { files: ['firmware/main.ts'], rules: forbidImports(upward(['tools']), hostFiles, packages) },
  { files: HOST_FILES, rules: forbidImports({ regex: '/tools/(?!network/text/)', message: manifestRule }) },
  {
    files: ['protocols/**', 'firmware/**'],
    ignores: HOST_FILES,
    rules: {
      'no-restricted-globals': [
        'error',
        ...[...ambient, ...hostGlobals].map((name) => ({ name, message: throughHal })),
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random', message: throughHal }],
    },
  },
);
