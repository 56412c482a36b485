import { type Content, describeMessage } from '../decoder.ts';
import { DISCOVERY_PING } from '../discovery.ts';
import { DATA, decode } from './packets.ts';

export function describeShr(payload: Uint8Array): Content {
  if (payload[0] === DISCOVERY_PING) return { summary: 'discovery' };
  const { type, source, destination, sequence, actHC, expHC, data } = decode(payload, 0);
  const content: Content = data
    ? describeMessage(source, destination, data as Uint8Array)
    : { category: type >= DATA ? 'ack' : 'control', summary: ['DREQ', 'DREP', 'arrived', 'ACK'][type] };
  return {
    ...content,
    summary: `${content.summary} ${source}>${destination} #${sequence} act ${actHC} exp ${expHC}`,
  };
}
