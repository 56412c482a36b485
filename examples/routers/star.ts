import { AGE_BYTES, readAgeMs, type RouterFactory } from 'hearthmesh';

/** Sends straight to the destination, and never relays. */
const star: RouterFactory = (context, link, onMessage) => {
  link.attach({
    onPayload(slot, payload) {
      const bornAtMs = context.hal.clock.now() - readAgeMs(payload);
      onMessage(link.neighbours.ids[slot], payload.subarray(0, payload.length - AGE_BYTES), bornAtMs);
    },
    // A neighbour's frames are accepted only once it has answered a challenge.
    onStranger: (id) => link.challenge(id),
    ackPayload: () => [],
    onAck() {},
  });
  return {
    send: (to, payload, bornAtMs, done) => link.send({ to, payload, bornAtMs, done }),
    nextHop: () => context.settings.coordinator,
  };
};

export default star;
