import { createCipheriv } from 'node:crypto';
import { expect, test } from 'vitest';
import { createRandom } from '../../../hal/random.ts';
import { ACK, MAX_PAYLOAD_BYTES, PAYLOAD, PROBE, STALE } from '../../../protocols/link/frame.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { envelopeOf, KEY } from './bench.ts';
import { runWithEspruinoHal, sourcePath } from './board-script.ts';

const EDGE_COUNTERS = [1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 32 + 1, 2 ** 36 - 1];
const random = createRandom();
const randomBytes = (length) => Array.from({ length }, () => random.below(256));

/** Every length and kind in each round. Lengths alternate, so that what a long frame left behind would show. */
function cases(rounds) {
  random.seed(rounds);
  const lengths = MAX_PAYLOAD_BYTES + 1;
  return Array.from({ length: rounds * lengths * 4 }, (_, index) => {
    const kind = [PAYLOAD, ACK, PROBE, STALE][Math.floor(index / lengths) % 4];
    const counter = EDGE_COUNTERS[index % 23] ?? random.below(2 ** 18) * 2 ** 18 + random.below(2 ** 18);
    const answered = kind === ACK ? randomBytes(11) : undefined;
    return { kind, counter, to: random.below(256), payload: randomBytes((index * 13) % lengths), answered };
  });
}

function reference(key, from, { kind, counter, to, payload, answered }) {
  const header = Buffer.from([0, 0, 0, 0, 0, from, to]);
  header.writeUIntBE(kind * 2 ** 32 + counter, 0, 5);
  const nonce = Buffer.concat([header, Buffer.from(answered?.slice(0, 6) ?? Array(6).fill(0))]);
  const ccm = createCipheriv('aes-128-ccm', Buffer.from(key), nonce, { authTagLength: 4 });
  return Buffer.concat([header, ccm.update(Buffer.from(payload)), ccm.final(), ccm.getAuthTag()]);
}

test('frames agree with node:crypto, in both directions', () => {
  const all = cases(40);
  while (all.length) {
    const key = randomBytes(16);
    const from = 1 + random.below(254);
    const envelope = envelopeOf(from, key);
    for (const each of all.splice(0, 100)) {
      const answered = each.answered && new Uint8Array(each.answered);
      const expected = reference(key, from, each);
      const frame = envelope.seal(each.kind, each.counter, each.to, each.payload, answered);
      expect(Buffer.from(frame).toString('hex')).toBe(expected.toString('hex'));
      expect([...envelope.open(new Uint8Array(expected), answered)]).toEqual(each.payload);
    }
  }
});

test('every bit of the header, text and tag is authenticated, and so is what an ack answers', () => {
  const envelope = envelopeOf(7);
  const flip = (bytes, bit) =>
    Uint8Array.from(bytes, (byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit % 8)) : byte));
  for (const each of cases(1)) {
    const frame = reference(KEY, 7, each);
    const answered = each.answered && new Uint8Array(each.answered);
    for (let bit = 0; bit < frame.length * 8; bit++)
      expect(envelope.open(flip(frame, bit), answered)).toBeUndefined();
    for (let bit = 0; answered && bit < 48; bit++)
      expect(envelope.open(new Uint8Array(frame), flip(answered, bit))).toBeUndefined();
    expect(envelopeOf(7, [...flip(KEY, 0)]).open(new Uint8Array(frame), answered)).toBeUndefined();
  }
});

describeOnEspruino('built, on Espruino', () => {
  test.each(['createBlockCipher', 'createCcmCipher'])(
    'frames of %s agree with node:crypto, in both directions',
    async (cipher) => {
      const all = cases(3);
      const base64 = (bytes) => Buffer.from(bytes).toString('base64');
      const calls = all.map(
        (each) =>
          `check(${each.kind}, ${each.counter}, ${each.to}, "${base64(each.payload)}", "${base64(each.answered ?? [])}");`,
      );
      const lines = await runWithEspruinoHal(
        `
      import { readUint36 } from ${sourcePath('protocols/bytes.ts')};
      import { createEnvelope } from ${sourcePath('protocols/link/envelope.ts')};
      const envelope = createEnvelope(hal.cipher, KEY, 200);
      function check(kind, counter, to, payload, answeredText) {
        const answered = answeredText ? hal.system.fromBase64(answeredText) : undefined;
        const frame = envelope.seal(kind, counter, to, payload ? hal.system.fromBase64(payload) : [], answered);
        const sealed = hal.system.toBase64(frame);
        const altered = new Uint8Array(frame);
        altered[to % frame.length] ^= 128;
        print([sealed, readUint36(frame, 0), !envelope.open(altered, answered), envelope.open(frame, answered).join()].join(' '));
      }
      ${calls.join('\n')}`,
        cipher,
      );
      expect(lines).toEqual(
        all.map((each) => `${base64(reference(KEY, 200, each))} ${each.counter} true ${each.payload}`),
      );
    },
  );
});
