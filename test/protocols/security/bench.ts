import { startNode } from '../../../firmware/node.ts';
import { SETTINGS_FILE } from '../../../firmware/settings.ts';
import { createMockCipher } from '../../../hal/mock/cipher.ts';
import { createMockHal } from '../../../hal/mock/hal.ts';
import { readUint36 } from '../../../protocols/bytes.ts';
import { createContext } from '../../../protocols/context.ts';
import { createEnvelope } from '../../../protocols/link/envelope.ts';
import { FROM, KIND_MASK } from '../../../protocols/link/frame.ts';
import { createLink } from '../../../protocols/link/link.ts';
import { openMemory } from '../../../protocols/memory.ts';
import { firmwareFor } from '../../../tools/build/parts.ts';
import { settingsFiles } from '../../../tools/build/settings-files.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { Scheduler } from '../../../tools/sim/scheduler.ts';

export const KEY = Array.from({ length: 16 }, (_, at) => (at * 73 + 141) & 255);
/** Late enough for counters above 2^32. */
export const BUILT_AT_MS = Date.UTC(2031, 0, 1);
export const DAY_MS = 86_400_000;

export const NETWORK_TEXT = `
name: bench
protocol: psr
radio: { chip: sx1276, region: EU868 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, reportEvery: 1m }
  - { id: 3, role: battery, reportEvery: 1m, sleep: false }
simulation:
  links:
    - { between: [1, 2], delivery: 0.9 }
    - { between: [2, 3], delivery: 0.9 }
`;
const NETWORK = parseNetwork(NETWORK_TEXT);

export const envelopeOf = (id, key = KEY) => createEnvelope(createMockCipher({ charge() {} }), key, id);
export const counterOf = (frame) => readUint36(frame, 0);
export const kindOf = (frame) => frame[0] & KIND_MASK;

/** Storage whose `failure`, when set, takes the place of a write or an erasure. */
export function createStorage() {
  const files = new Map();
  const storage = {
    files,
    failure: undefined,
    read: (name) => files.get(name),
    write(name, text) {
      storage.failure?.(name, text);
      files.set(name, text);
    },
    countDeadFiles: () => 0,
    erase(name) {
      storage.failure?.(name, '');
      files.delete(name);
    },
  };
  return storage;
}

export const halOver = (
  flash,
  board = {},
  settings = { radio: NETWORK.radio.settings, wiring: NETWORK.nodes[0].wiring },
) => createMockHal({ flash, charge() {}, limitIdle() {}, writeSerial() {}, ...board }, settings);

/** Boards on an air without collisions, where the test sees every frame and decides which arrive. */
export function createBench(network = NETWORK) {
  const scheduler = new Scheduler();
  const boards = new Map();
  const bench = {
    sent: [],
    /** The frames that `carries` let through. */
    carried: [],
    /** Asked with the frame and the id of each board that might hear it. */
    carries: () => true,
    run: (ms) => scheduler.runUntil(scheduler.nowMicros + ms * 1000),
    sentBy: (id) => bench.sent.filter((frame) => frame[FROM] === id),
    board,
  };

  function spread(frame) {
    const receivers = [...boards].filter(([id]) => id !== frame[FROM] && bench.carries(frame, id));
    if (receivers.length) bench.carried.push(frame);
    for (const [, receiver] of receivers) receiver.hear(frame);
  }

  /** A fresh board, flashed but not started. It takes the place of any other with this id. */
  function board(id, builtAtMs = BUILT_AT_MS, overrides = {}) {
    const node = network.nodes.find((candidate) => candidate.id === id);
    const storage = createStorage();
    let life = 0;
    let onFrame;

    function powerOn() {
      self.powerOff();
      const ownLife = life;
      const bootMicros = scheduler.nowMicros;
      const settings = { ...JSON.parse(storage.read(SETTINGS_FILE)), ...overrides };
      const hardware = {
        uptimeMicros: () => scheduler.nowMicros - bootMicros,
        run(delayMicros, handler) {
          const event = scheduler.after(delayMicros, () => life === ownLife && handler());
          return () => scheduler.cancel(event);
        },
        readAnalog: () => 0.5,
        readSupply: () => 3700,
        startWatchdog() {},
        feedWatchdog() {},
      };
      const hal = halOver(storage, hardware, settings);
      hal.radio.start = (handler) => (onFrame = handler);
      hal.radio.isHealthy = () => true;
      hal.radio.send = (bytes, _listenFirst, done) => {
        const frame = bytes.slice();
        bench.sent.push(frame);
        hal.clock.after(hal.radio.airtimeMs(frame.length), () => {
          done(true);
          spread(frame);
        });
      };
      self.hal = hal;
      return settings;
    }

    const self = {
      storage,
      payloads: [],
      acks: 0,
      hear: (frame) => onFrame?.(frame.slice(), -80, 5),
      flash(atMs) {
        const files = settingsFiles(network, node, new Uint8Array(KEY), atMs);
        for (const [name, text] of Object.entries(files)) storage.files.set(name, text);
        return self;
      },
      powerOff() {
        life++;
        onFrame = undefined;
      },
      /** The link alone, under a router that challenges strangers. */
      bootLink() {
        const settings = powerOn();
        self.context = createContext(self.hal, settings, openMemory(self.hal));
        self.link = createLink(self.context);
        self.hal.random.seed(id);
        self.link.attach({
          onPayload: (_slot, payload) => self.payloads.push(payload[0]),
          onStranger: (from) => self.link.challenge(from),
          ackPayload: () => [],
          onAck: () => self.acks++,
        });
        self.link.startRadio();
        return self;
      },
      /** The whole firmware, with what its link hands to the router noted on the way. */
      bootFirmware() {
        const settings = powerOn();
        const firmware = firmwareFor(network, node);
        function router(context, link, onMessage) {
          const attach = (client) =>
            link.attach({
              ...client,
              onPayload(slot, payload) {
                self.payloads.push(payload[0]);
                client.onPayload(slot, payload);
              },
              onAck(slot, payload) {
                self.acks++;
                client.onAck(slot, payload);
              },
            });
          Object.assign(self, { context, link });
          return firmware.router(context, { ...link, attach }, onMessage);
        }
        startNode(self.hal, settings, { ...firmware, router });
        return self;
      },
      /** Sends one byte and waits. True if it was acknowledged. */
      deliver(to, byte) {
        let acknowledged = false;
        self.link.send({ to, payload: [byte], attempts: 8, done: (success) => (acknowledged = success) });
        bench.run(20_000);
        return acknowledged;
      },
    };
    boards.get(id)?.powerOff();
    boards.set(id, self);
    return self.flash(builtAtMs);
  }

  return bench;
}
