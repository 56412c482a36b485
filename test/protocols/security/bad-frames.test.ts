import { expect, test } from 'vitest';
import { createRandom } from '../../../hal/random.ts';
import { ACK, PAYLOAD, PROBE, STALE } from '../../../protocols/link/frame.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { createBench, kindOf } from './bench.ts';
import { runWithEspruinoHal, sourcePath } from './board-script.ts';
import { badFrame } from './mutate.ts';

const BATCHES = 100;
const FRAMES_PER_BATCH = 10_000;

test('a running node accepts none of a million random, truncated, altered and replayed frames', () => {
  const bench = createBench();
  const boards = [1, 2, 3].map((id) => bench.board(id).bootFirmware());
  const random = createRandom();
  random.seed(3);
  bench.run(600_000);
  expect(boards.map((board) => board.context.router.nextHop())).toEqual([0, 1, 1]);
  let rejected = 0;

  for (let batch = 0; batch < BATCHES; batch++) {
    const target = boards[batch % 3];
    const peer = batch % 3 ? 1 : 2;
    if (batch % 5 === 4) target.bootFirmware();
    else bench.run(60_000);
    // A frame is left waiting for its acknowledgement, so that false ones are put to the cipher.
    bench.carries = () => false;
    target.link.challenge(peer);
    bench.run(100);

    const { neighbours } = target.link;
    const state = () => ({
      payloads: target.payloads.length,
      acks: target.acks,
      nextHop: target.context.router.nextHop(),
      windows: [...neighbours.counters].flatMap((counter, slot) =>
        counter ? [neighbours.ids[slot], counter] : [],
      ),
      errors: target.context.counters.errors,
    });
    const before = state();
    rejected -= target.context.counters.rejected;
    for (let count = 0; count < FRAMES_PER_BATCH; count++) target.hear(badFrame(random, bench.carried));
    rejected += target.context.counters.rejected;
    expect(state()).toEqual(before);
    bench.carries = () => true;
    bench.run(60_000);
  }

  // The rest were addressed to others, or were true duplicates.
  expect(rejected).toBeGreaterThan((BATCHES * FRAMES_PER_BATCH) / 4);
  expect(new Set(bench.carried.map(kindOf))).toEqual(new Set([PAYLOAD, ACK, PROBE, STALE]));
  bench.run(600_000);
  expect(boards.map((board) => board.context.router.nextHop())).toEqual([0, 1, 1]);
  expect(boards.map((board) => board.context.counters.errors)).toEqual([0, 0, 0]);
});

describeOnEspruino('built, on Espruino', () => {
  test('the link accepts none of 4,000, and its counter rises across a restart', async () => {
    const floor = 2 ** 35 + 12345;
    const lines = await runWithEspruinoHal(`
      import { toCheckedText } from ${sourcePath('protocols/checked-text.ts')};
      import { createContext } from ${sourcePath('protocols/context.ts')};
      import { createEnvelope } from ${sourcePath('protocols/link/envelope.ts')};
      import { createLink } from ${sourcePath('protocols/link/link.ts')};
      import { openMemory } from ${sourcePath('protocols/memory.ts')};
      import { badFrame } from ${sourcePath('test/protocols/security/mutate.ts')};
      const settings = { id: 1, key: KEY, maxNeighbours: 4, batchBytes: 21, airtimePerHourMs: 36000 };
      hal.storage.write('hm.floor', toCheckedText(hal.system.checksum, [1, ${floor}]));
      const context = createContext(hal, settings, openMemory(hal));
      const link = createLink(context);
      const peer = createEnvelope(hal.cipher, KEY, 2);
      const recorded = [];
      let accepted = 0;
      link.attach({ onPayload: () => accepted++, onAck: () => accepted++, onStranger() {}, ackPayload: () => [] });
      link.startRadio();
      function play(frame) { recorded.push(frame); hear(new Uint8Array(frame)); }
      const report = () => print([accepted, link.neighbours.counters[0]].join());

      link.challenge(2);
      play(peer.seal(${ACK}, ${floor}, 1, [], sent[0]));
      for (let length = 1; length <= 21; length++)
        play(peer.seal(${PAYLOAD}, ${floor} + length, length & 1 ? 1 : 255, new Uint8Array(length)));
      report();
      const first = sent[0];
      link.send({ to: 2, payload: [9], attempts: 1 });
      function attack() {
        // Not until the frame is out and waiting for its acknowledgement.
        if (sent[0] === first) { hal.clock.after(1, attack); return; }
        hal.random.seed(5);
        for (let count = 0; count < 4000; count++) hear(badFrame(hal.random, recorded));
        report();
        print(context.counters.rejected > 3000);
        const last = link.nextCounter();
        print(last > ${floor} && createLink(createContext(hal, settings, openMemory(hal))).nextCounter() > last);
      }
      attack();`);
    expect(lines).toEqual([`22,${floor + 21}`, `22,${floor + 21}`, 'true', 'true']);
  });
});
