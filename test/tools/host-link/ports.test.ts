import { expect, test } from 'vitest';
import { choosePort, explainOpenError, findAgain, followsDtr } from '../../../tools/host-link/find-port.ts';
import { refusal } from '../network/helpers.ts';

const builtIn = { path: 'ttyS0' };
const modem = { path: 'ttyACM0', vendorId: '1199', manufacturer: 'Modems\x1b[2J' };
const board = { path: 'ttyUSB0', vendorId: '10C4', productId: 'ea60', serialNumber: 'A' };
const other = { ...board, path: 'ttyUSB1', serialNumber: 'B' };

test('only a lone board is chosen; otherwise the choices are listed', () => {
  expect(choosePort([builtIn, modem, board])).toBe(board);
  expect(refusal(() => choosePort([board, other]))).toMatch(/--port ttyUSB0 .*CP210x, A\n.*--port ttyUSB1/);
  expect(refusal(() => choosePort([builtIn, modem]))).toMatch(/--port ttyACM0 {2}Modems$/);
  expect(refusal(() => choosePort([builtIn]))).toContain('another cable');
});

test('a board is found again under a new path, and another is not taken for it', () => {
  expect(findAgain(board, [other, { ...board, path: 'ttyUSB2' }])).toBe('ttyUSB2');
  expect(findAgain(board, [{ ...other, path: board.path }])).toBeUndefined();
});

test('a permission error comes with its cure', () => {
  expect(explainOpenError('ttyUSB0', 'Error: Permission denied, cannot open ttyUSB0', 'linux')).toContain(
    'dialout',
  );
});

test('an nRF52 is found, and is the only kind of board that must be told of a closed port', () => {
  const xiao = { path: 'ttyACM1', vendorId: '1915', productId: '520f' };
  expect(choosePort([builtIn, modem, xiao])).toBe(xiao);
  expect([xiao, board, undefined].map(followsDtr)).toEqual([true, false, false]);
});
