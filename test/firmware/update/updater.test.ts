import { describe, expect, test } from 'vitest';
import { FOUND_NOBODY, ON_TRIAL, RESTARTED, SETTLED } from '../../../firmware/update/boot-record.ts';
import { BEGIN_TRIAL, KEEP, NO_ROOM, NOT_AUTHENTIC } from '../../../firmware/update/messages.ts';
import { nodeKey, withNodeRevoked } from '../../../tools/network/keys.ts';
import { below, createRandomStream } from '../../../tools/sim/random-stream.ts';
import { decodeReply, DESCRIBE, encodeOrder, QUERY } from '../../../tools/update/messages.ts';
import { MINUTE } from '../../support/mesh.ts';
import { createLoneUpdater, imageWith, KEYS } from './lone-updater.ts';

const [FIRST, SECOND, THIRD] = ['one', 'two', 'three'].map((word) =>
  imageWith(`program ${word};`.repeat(40), word),
);
const filesOf = ({ program, settings }) => ({ program, settings });

function update(node, image, options) {
  const offered = node.pack(image, options);
  node.receive(offered);
  node.run(MINUTE);
  node.order(KEEP);
  return offered;
}

/** Runs of one byte, noise, and parts of itself or of another text. */
function randomText(random, length, other = '') {
  let text = '';
  while (text.length < length) {
    const [kind, count] = [below(random, 4), 1 + below(random, random() < 0.2 ? 600 : 12)];
    const byte = () => String.fromCharCode(random() < 0.2 ? 255 : below(random, 256));
    const source = kind === 2 ? text : other;
    if (kind < 2) text += kind ? byte().repeat(count) : Array.from({ length: count }, byte).join('');
    else text += source.substr(below(random, source.length + 1), count);
  }
  return text.slice(0, length);
}

test.each([1, 2, 3, 4, 5, 6])('any program arrives whole, through every slot, with seed %i', (seed) => {
  const random = createRandomStream(seed, 'programs');
  let image = imageWith(randomText(random, 3000));
  const node = createLoneUpdater(image);
  for (const length of [1 + below(random, 3000), 1, 2500, 40_000 / seed]) {
    image = imageWith(randomText(random, Math.floor(length), image.program), `${length}`);
    update(node, image);
    expect(node.running()).toEqual(filesOf(image));
  }
  expect([...node.files.keys()].filter((name) => /^hm.code\d/.test(name))).toHaveLength(2);
});

test('only what differs is sent', () => {
  const program = randomText(createRandomStream(1, 'program'), 20_000);
  const node = createLoneUpdater(imageWith(program));
  const edited = imageWith(`${program.slice(0, 9000)}something new${program.slice(9000)}`);
  expect(node.pack(imageWith(program, 'other settings')).bytes.length).toBeLessThan(120);
  expect(node.pack(edited).bytes.length).toBeLessThan(
    node.pack(edited, { hasBase: false }).bytes.length / 10,
  );
});

test('a transfer resumes where a restart left it', () => {
  const node = createLoneUpdater(FIRST);
  const image = imageWith(randomText(createRandomStream(1, 'program'), 3000));
  node.receive(node.pack(image), 300);
  node.boot();
  expect(node.receive(node.pack(image)).received).toBeGreaterThanOrEqual(300);
  node.run(MINUTE);
  expect(node.running()).toEqual(filesOf(image));
});

test('a board without room says so before anything is sent', () => {
  const node = createLoneUpdater(FIRST, { roomBytes: 4000 });
  expect(node.receive(node.pack(SECOND))).toEqual({ type: 'refusal', cause: NO_ROOM });
  update(node, { ...FIRST, settings: SECOND.settings });
  expect(node.running()).toEqual({ program: FIRST.program, settings: SECOND.settings });
});

describe('a trial ends with the old program', () => {
  function onTrial() {
    const node = createLoneUpdater(FIRST);
    node.receive(node.pack(SECOND));
    node.run(MINUTE);
    expect(node.running()).toEqual(filesOf(SECOND));
    return node;
  }

  test('when the host stays silent', () => {
    const node = onTrial();
    node.run(4 * MINUTE);
    expect(node.running()).toEqual(filesOf(FIRST));
    expect(node.tell(QUERY)).toMatchObject({ phase: SETTLED, cause: FOUND_NOBODY });
  });

  test('at the second restart, but not the first', () => {
    const node = onTrial();
    node.boot();
    expect(node.running()).toEqual(filesOf(SECOND));
    node.boot();
    expect(node.running()).toEqual(filesOf(FIRST));
    expect(node.tell(QUERY)).toMatchObject({ cause: RESTARTED });
  });
});

describe('a node runs no code', () => {
  function expectRefusal(node, offered) {
    const before = node.running();
    node.receive(offered);
    expect(node.run(MINUTE)).toContainEqual({ type: 'refusal', cause: NOT_AUTHENTIC });
    node.boot();
    expect(node.running()).toEqual(before);
  }

  test.each([
    ['the network key', KEYS.key],
    ["the coordinator's own key", nodeKey(KEYS, 1)],
    ["another node's own key", nodeKey(KEYS, 3)],
    ['the key of its replacement', nodeKey(withNodeRevoked(KEYS, 2), 2)],
  ])('that is sealed with %s', (_, key) => {
    const node = createLoneUpdater(FIRST);
    expectRefusal(node, node.pack(SECOND, { key }));
  });

  test('in which any one byte is changed, or the end is missing', () => {
    const node = createLoneUpdater(FIRST);
    const offered = node.pack(SECOND);
    for (let at = 0; at < offered.bytes.length; at++)
      expectRefusal(node, { ...offered, bytes: offered.bytes.map((byte, index) => byte ^ +(index === at)) });
    expectRefusal(node, { ...offered, bytes: offered.bytes.subarray(0, -1) });
  });

  test('that it was sent before, also after it is flashed again', () => {
    const node = createLoneUpdater(FIRST);
    const recorded = update(node, SECOND, { hasBase: false });
    expectRefusal(node, recorded);
    update(node, THIRD, { hasBase: false });
    expectRefusal(node, recorded);
    expectRefusal(createLoneUpdater(THIRD, { flashedAtMs: 1 }), recorded);
  });

  test('and takes no order without its own key, or twice', () => {
    const node = createLoneUpdater(FIRST);
    node.receive(node.pack(SECOND));
    node.run(MINUTE);
    expect(node.order(KEEP, KEYS.key)).toMatchObject({ phase: ON_TRIAL });
    node.run(5 * MINUTE);
    const again = encodeOrder(node.key, node.tell(QUERY).turn, BEGIN_TRIAL);
    node.tell(again);
    node.run(MINUTE);
    expect(node.running()).toEqual(filesOf(SECOND));
    node.run(10 * MINUTE);
    node.tell(again);
    node.run(MINUTE);
    expect(node.running()).toEqual(filesOf(FIRST));
  });

  test('and cannot be sent back once it has kept an update', () => {
    const node = createLoneUpdater(FIRST);
    update(node, SECOND);
    node.order(BEGIN_TRIAL);
    node.run(MINUTE);
    expect(node.running()).toEqual(filesOf(SECOND));
  });
});

test('a new network key replaces the old in the settings, and cannot be read on its way', () => {
  const node = createLoneUpdater(FIRST);
  const key = Uint8Array.from({ length: 16 }, (_, index) => 100 + index);
  const { bytes } = update(node, key);
  expect(JSON.parse(node.running().settings)).toEqual({ key: [...key], note: 'one' });
  expect(bytes.includes('100,101')).toBe(false);
});

test.each([0, 128, 300])(
  'a longer key and then a shorter one go into long settings, behind %i characters',
  (count) => {
    const [before, after] = ['b'.repeat(count), 'a'.repeat(500)];
    const settingsWith = (key) => JSON.stringify({ before, key: [...key], after });
    const node = createLoneUpdater({ ...FIRST, settings: settingsWith(KEYS.key) });
    for (const key of [new Uint8Array(16).fill(200), new Uint8Array(16).fill(20)]) {
      update(node, key);
      expect(node.running().settings).toBe(settingsWith(key));
    }
  },
);

test('messages of noise neither stop a node nor change it, and replies of noise do not stop the host', () => {
  const random = createRandomStream(1, 'noise');
  const node = createLoneUpdater(FIRST);
  const before = node.tell(DESCRIBE);
  for (let count = 0; count < 2000; count++) {
    const rest = Array.from({ length: below(random, 16) }, () => (random() < 0.5 ? 0 : below(random, 256)));
    decodeReply([0x70 + below(random, 16), ...rest]);
    node.tell(Uint8Array.of(0x60 + below(random, 16), ...rest));
    node.run(1000);
  }
  node.boot();
  expect(node.tell(DESCRIBE)).toEqual(before);
  update(node, SECOND);
  expect(node.running()).toEqual(filesOf(SECOND));
});
