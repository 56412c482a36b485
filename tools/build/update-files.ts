// The loader and the updater, which are the same on every node.
import { join } from 'node:path';
import { FAULT_FILE, LOADER_FILE, PROGRAM_FILE, UPDATER_FILE } from '../../firmware/update/files.ts';
import { chooseImage } from '../../firmware/update/loader.ts';
import { runUpdater } from '../../firmware/update/updater.ts';
import { openUpdateBoard } from '../../hal/espruino/update-board.ts';
import type { Part } from '../../hal/part.ts';
import { CODE_SUFFIX, EVALUATE, HAS_SWITCHED } from '../../hal/update-board.ts';
import { packageRoot } from '../package-root.ts';
import { cached } from './cache.ts';
import { tokenise } from './tokens.ts';

const BOARD: Part<unknown> = [openUpdateBoard, 'hal/espruino/update-board.ts'];
const LOADER: Part<unknown> = [chooseImage, 'firmware/update/loader.ts'];
const UPDATER: Part<unknown> = [runUpdater, 'firmware/update/updater.ts'];
const STORAGE = 'require("Storage")';

/** The program must run at the top level. What it throws at the first boot of an image is left for the loader's next run. */
const loaderAround = (chooser: string): string =>
  `var $launch=[];${chooser}($launch);$launch[${EVALUATE}]=f=>eval(${STORAGE}.read(f));` +
  `try{eval(${STORAGE}.read("${PROGRAM_FILE}"+$launch[${CODE_SUFFIX}]))}` +
  `catch($error){if(!$launch[${HAS_SWITCHED}])throw $error;${STORAGE}.write("${FAULT_FILE}",""+$error||"?");E.reboot()}`;

function build(part: Part<unknown>): Promise<string> {
  return cached(part[1], async () => {
    // The compiler takes most of a second to load.
    const { ARGUMENT, buildFunction } = await import('./bundle.ts');
    const imports = [BOARD, part].map(
      ([{ name }, path]) => `import { ${name} } from ${JSON.stringify(join(packageRoot, path))};`,
    );
    return buildFunction(`${imports.join('\n')}\n${part[0].name}(${BOARD[0].name}(), ${ARGUMENT});`);
  });
}

let files: Record<string, string> | undefined;

export async function buildUpdateFiles(): Promise<Record<string, string>> {
  return (files ??= {
    [LOADER_FILE]: tokenise(loaderAround(await build(LOADER))),
    [UPDATER_FILE]: tokenise(await build(UPDATER)),
  });
}
