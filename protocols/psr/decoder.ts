import { readUint16 } from '../bytes.ts';
import { type Content, describeMessage } from '../decoder.ts';
import { AGE_BYTES } from '../link/age.ts';
import {
  COST_PER_TRANSMISSION,
  DEST_AT,
  isBatch,
  LENGTH_MASK,
  MAX_COST,
  MESSAGE_AT,
  METRIC_AT,
  MSG_DOWNWARD,
  MSG_SENSOR_VAL,
  MSG_SPL_BROADCAST,
  MSG_UNREACHABLE,
  PACKET_TYPE_MASK,
  PATH_AT,
  ROUND_AT,
  SOURCE_AT,
  SPL_BRDCST_REPLY,
  TYPE_MASK,
  WEAKEST_SHIFT,
} from './packets.ts';
import { withoutSchedule } from './ranking.ts';

function describeAdvert(advert: Uint8Array): Content {
  const isSpecial = (advert[0] & TYPE_MASK) === MSG_SPL_BROADCAST;
  const name = !isSpecial ? 'init' : advert[0] & SPL_BRDCST_REPLY ? 'special reply' : 'special broadcast';
  if (advert.length < PATH_AT) return { summary: name, routeless: true };
  const metric = readUint16(advert, METRIC_AT);
  const cost = (metric & MAX_COST) / COST_PER_TRANSMISSION;
  const route = `weakest ${(metric >> WEAKEST_SHIFT) & 7} cost ${cost} via [${advert.subarray(PATH_AT).join()}]`;
  return { summary: `${name} round ${advert[ROUND_AT]} ${route}` };
}

function describeBatch(batch: Uint8Array, coordinator: number): Content {
  const packets: Content[] = [];
  for (let rest = batch; isBatch(rest);) {
    const end = MESSAGE_AT + (rest[DEST_AT] & LENGTH_MASK);
    const content = describeMessage(rest[SOURCE_AT], coordinator, rest.subarray(MESSAGE_AT, end));
    packets.push({ ...content, summary: `${content.summary} ${rest[SOURCE_AT]}>${coordinator}` });
    rest = rest.subarray(end + AGE_BYTES);
  }
  const [reading, ...moreReadings] = packets.flatMap((packet) => packet.reading ?? []);
  return {
    ...packets.find(({ category }) => category),
    summary: packets.map(({ summary }) => summary).join(', '),
    reading,
    ...(moreReadings.length > 0 && { moreReadings }),
    upward: true,
  };
}

export function describePsr(payload: Uint8Array, coordinator: number): Content {
  if (isBatch(payload)) return describeBatch(payload, coordinator);
  const type = payload[0] & PACKET_TYPE_MASK;
  if (type < MSG_SENSOR_VAL) return describeAdvert(withoutSchedule(payload));
  const source = payload[SOURCE_AT];
  const content: Content =
    type === MSG_UNREACHABLE
      ? { summary: 'unreachable' }
      : describeMessage(source, payload[DEST_AT], payload.subarray(MESSAGE_AT, -AGE_BYTES));
  content.summary += ` ${source}>${payload[DEST_AT]}`;
  content.upward = type !== MSG_DOWNWARD;
  return content;
}
