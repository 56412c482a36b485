// Whether a node may send up. Each state is a function that takes an event and returns the next state.
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import { FIXED } from '../settings.ts';
import { weakestOf } from './ranking.ts';
import type { RoutingTable } from './routing-table.ts';

// Events.
/** The next hop, or what is known of it, may have changed. */
export const ROUTE = 0;
/** The first route since boot has been found. */
export const FIRST_ROUTE = 1;
/** The next hop has been heard, or is due to be awake. */
export const PARENT_AWAKE = 2;
/** It has not answered, or has no room. */
export const PARENT_AWAY = 3;
/** A state's time may be up. */
export const TIME = 4;

// In exchanges.
/** The time that a stronger supply gets to show itself. */
const JOINING_TIME = 96;
/** How long a sleeping relay is taken to be awake after it was heard. */
const RELAY_AWAKE = 3;

type State = (event: number) => State;

export interface States {
  on(event: number): void;
  isJoining(): boolean;
  maySend(): boolean;
}

/** `onJoined` is called when the wait for a stronger supply runs out. */
export function createStates(
  context: Context,
  link: Link,
  table: RoutingTable,
  onJoined: () => void,
): States {
  const clock = context.hal.clock;
  let untilMs = 0;
  let joiningTimer = 0;

  const settled = (): State => (!table.parent ? lost : context.meetsRelay ? waiting : attached);

  /** It has no next hop. */
  function lost(): State {
    return settled();
  }

  /** Its first route has a weak supply on it, so it holds its packets for a while. */
  function joining(): State {
    if (joiningTimer && weakestOf(table.rank) > FIXED) return joining;
    clock.cancel(joiningTimer);
    return settled();
  }

  /** Its next hop always listens. */
  function attached(event: number): State {
    return event === FIRST_ROUTE ? join() : settled();
  }

  /** Its next hop sleeps. */
  function waiting(event: number): State {
    if (event === FIRST_ROUTE) return join();
    return event === PARENT_AWAKE ? meeting(event) : settled();
  }

  /** Its next hop sleeps, but is awake for now. */
  function meeting(event: number): State {
    if (event === PARENT_AWAKE) untilMs = clock.now() + RELAY_AWAKE * link.exchangeMs();
    return event === PARENT_AWAY || clock.now() > untilMs || settled() !== waiting ? settled() : meeting;
  }

  function join(): State {
    joiningTimer = clock.after(JOINING_TIME * link.exchangeMs(), () => {
      joiningTimer = 0;
      onJoined();
    });
    return joining();
  }

  let state = settled();
  function on(event: number): void {
    state = state(event);
  }

  return {
    on,
    isJoining: () => state === joining,
    maySend() {
      on(TIME);
      return state === attached || state === meeting;
    },
  };
}
