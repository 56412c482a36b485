// The text that goes before a program that has modules. hal/espruino/own-loading.ts reads it.
import { isTimerName } from './board-api.ts';
import type { ModuleFile } from './module-file.ts';

export const TABLE_NAME = '$modules';

/** As on Espruino, `exports` and `module.exports` are one variable. */
const MODULE_OBJECT = 'module={get exports(){return exports},set exports(v){exports=v}}';

export const standInsOf = ({ globals }: ModuleFile): string[] =>
  [...globals].filter((name) => isTimerName(name) || name === 'require');

/** A function's text stays in Storage, and so do those of the functions that it makes. */
function entry(file: ModuleFile): string {
  const variables = standInsOf(file).map((name) => `${name}=$standIns.${name}`);
  if (file.globals.has('module')) variables.push(MODULE_OBJECT);
  const head = variables.length > 0 ? `var ${variables.join()};` : '';
  return `${JSON.stringify(file.name)}:function(exports,$standIns){${head}${file.code}\n;return exports}`;
}

/** Ends with a line end. */
export const moduleTable = (files: ModuleFile[]): string =>
  files.length > 0 ? `var ${TABLE_NAME}={${files.map(entry).join()}};\n` : '';

/**
 * Many modules leave out a `var`, which makes a global. The firmware's globals, which have names as short, must have
 * others. What a module gives to `eval` could name any word of its text.
 */
export const globalNamesOf = ({ globals, code }: ModuleFile): string[] =>
  globals.has('eval') ? (code.match(/[\w$]+/g) ?? []) : [...globals];
