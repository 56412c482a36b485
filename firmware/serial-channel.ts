import type { Clock } from '../hal/hal.ts';

const RETRY_MS = 2000;

/** The last two are absent from a bare greeting or acknowledgement. */
export type ChannelLine = [
  session: number,
  peerSession: number,
  nowMs: number,
  acknowledged: number,
  sequence?: number,
  body?: number[],
];
const SESSION = 0;
const PEER_SESSION = 1;
const NOW_MS = 2;
const ACKNOWLEDGED = 3;
const SEQUENCE = 4;
const BODY = 5;

export interface ChannelOptions {
  clock: Clock;
  /** Differs each time this end starts, and is not 0. */
  session: number;
  write(line: ChannelLine): void;
  /** Acknowledged only if it returns. Adding `offsetMs` turns the peer's times into this end's. */
  onBody(body: number[], offsetMs: number): void;
  /** The other end has started, or started again. */
  onPeer?(): void;
}

export interface Channel {
  /** Bodies not yet acknowledged, oldest first. Whoever sends keeps it within bounds. */
  queue: { body: number[]; onTaken?: () => void }[];
  send(body: number[], onTaken?: () => void): void;
  receive(line: ChannelLine): void;
}

/** Carries bodies in order and once each between the coordinator and its host. Both ends run it. */
export function createChannel(options: ChannelOptions): Channel {
  const clock = options.clock;
  const queue: Channel['queue'] = [];
  let peer = 0;
  let sequence = 1;
  let received = 0;
  let timer = 0;

  function write(body?: number[]): void {
    const line: ChannelLine = [options.session, peer, clock.now(), received];
    if (body) line.push(sequence, body);
    options.write(line);
  }

  function transmit(): void {
    clock.cancel(timer);
    if (peer && !queue.length) return;
    timer = clock.after(RETRY_MS, transmit);
    write(peer ? queue[0].body : undefined);
  }

  transmit();
  return {
    queue,
    send(body, onTaken) {
      if (queue.push({ body, onTaken }) === 1) transmit();
    },
    receive(line) {
      if (line[SESSION] !== peer) {
        peer = line[SESSION];
        received = 0;
        if (options.onPeer) options.onPeer();
        transmit();
      }
      // What was meant for an earlier life of this end must not take effect now.
      if (line[PEER_SESSION] !== options.session) return write();
      if (queue.length && line[ACKNOWLEDGED] === sequence) {
        const taken = queue.shift()!;
        sequence++;
        transmit();
        if (taken.onTaken) taken.onTaken();
      }
      if (!line[BODY]) return;
      if (line[SEQUENCE] !== received) options.onBody(line[BODY], clock.now() - line[NOW_MS]);
      received = line[SEQUENCE]!;
      write();
    },
  };
}
