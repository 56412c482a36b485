import { type Content, describeMessage } from '../decoder.ts';
import { DISCOVERY_PING } from '../discovery.ts';
import { AGE_BYTES } from '../link/age.ts';
import { DESTINATION_AT, MESSAGE_AT, SOURCE_AT, TTL_MASK } from './packets.ts';

export function describeFlood(payload: Uint8Array): Content {
  if (payload[0] === DISCOVERY_PING) return { summary: 'discovery' };
  const source = payload[SOURCE_AT];
  const content = describeMessage(source, payload[DESTINATION_AT], payload.subarray(MESSAGE_AT, -AGE_BYTES));
  return {
    ...content,
    summary: `${content.summary} ${source}>${payload[DESTINATION_AT]} ttl ${payload[0] & TTL_MASK}`,
  };
}
