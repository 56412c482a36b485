import { expect, it } from 'vitest';
import * as api from '../../../tools/build/espruino-api.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';

const SAMPLES = {
  'Object.prototype': '({})',
  'Function.prototype': '(function(){})',
  'Array.prototype': '[]',
  'String.prototype': '""',
  'Number.prototype': '(1.5)',
  'Error.prototype': 'new Error("x")',
  'RegExp.prototype': '/x/',
  'Date.prototype': 'new Date()',
  'Promise.prototype': 'Promise.resolve()',
  'ArrayBuffer.prototype': 'new ArrayBuffer(1)',
  'TypedArray.prototype': 'new Uint8Array(1)',
  'DataView.prototype': 'new DataView(new ArrayBuffer(8))',
};

const missing = (expressions: string[]) =>
  runOnEspruino(
    expressions.map((text) => `if(typeof ${text}=="undefined")print(${JSON.stringify(text)});`).join('\n'),
  );

describeOnEspruino('the allow-list', () => {
  it('names only globals that the interpreter has', () => {
    const globals = [...api.GLOBALS].filter(
      (name) => !['undefined', api.LAUNCH_GLOBAL].includes(name) && !(name in api.PORT_OBJECTS),
    );
    expect(missing([...globals, 'Symbol'])).toEqual(['Symbol']);
  });

  it('names only members that the interpreter has', () => {
    const owners = [
      ...Object.entries({ ...api.LANGUAGE_BUILTINS, ...api.BOARD_OBJECTS }).map(([owner, names]) => [
        SAMPLES[owner] ?? owner,
        names,
      ]),
      ...Object.entries(api.BOARD_MODULES).map(([module, names]) => [`require("${module}")`, names]),
    ];
    const members = owners.flatMap(([owner, names]) => names.map((name) => `${owner}.${name}`));
    expect(missing([...members, '[].flat'])).toEqual(['[].flat']);
  });
});
