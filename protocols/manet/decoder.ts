import { type Content, describeMessage } from '../decoder.ts';
import { DISCOVERY_PING } from '../discovery.ts';
import { AGE_BYTES } from '../link/age.ts';
import {
  DESTINATION_AT,
  HOP_COUNT_AT,
  MESSAGE_AT,
  ROUTE_INDICATION,
  ROUTE_LOST,
  SOURCE_AT,
  TYPE_MASK,
} from './packets.ts';

export function describeManet(payload: Uint8Array, coordinator: number): Content {
  if (payload[0] === DISCOVERY_PING) return { summary: 'discovery' };
  const type = payload[0] & TYPE_MASK;
  const destination = payload[DESTINATION_AT];
  if (type === ROUTE_LOST)
    return { summary: `RouteLost ${destination}`, routeless: destination === coordinator };
  if (type === ROUTE_INDICATION)
    return { summary: `RouteIndication ${destination} hops ${payload[HOP_COUNT_AT]}` };
  const source = payload[SOURCE_AT];
  const content = describeMessage(source, destination, payload.subarray(MESSAGE_AT, -AGE_BYTES));
  return {
    ...content,
    summary: `${content.summary} ${source}>${destination}`,
    upward: destination === coordinator,
  };
}
