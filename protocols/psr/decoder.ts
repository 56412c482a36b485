import { readUint16 } from '../bytes.ts';
import { type Content, describeMessage } from '../decoder.ts';
import { AGE_BYTES } from '../link/age.ts';
import {
  COST_PER_TRANSMISSION,
  DEST_AT,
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

export function describePsr(payload: Uint8Array): Content {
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
