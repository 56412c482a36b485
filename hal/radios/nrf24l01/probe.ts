import type { Wiring } from '../../wiring.ts';
import { type RadioScript, send, steps } from '../probe.ts';

/** This chip has no interrupt without a packet. It sends a byte to nobody, and gives up waiting for the answer. */
export function probeNrf24({ radioPins: { ce } }: Wiring): RadioScript {
  const Reg = { Config: 0, EnAa: 1, SetupRetr: 4, RfCh: 5, RfSetup: 6, Status: 7, TxAddr: 0x10, Dynpd: 0x1c };
  const [W_REGISTER, W_TX_PAYLOAD, FLUSH_TX] = [0x20, 0xa0, 0xe1];
  const [POWER_DOWN, TRANSMIT, ALL_FLAGS, PIPE_0] = [0x0c, 0x0e, 0x70, 0x01];
  /** Only the plus version has this rate. */
  const SLOWEST_AND_WEAKEST = 0x20;
  const ONE_RETRY_AFTER_4_MS = 0xf1;
  const CHANNEL_OF_2440_MHZ = 40;
  const write = (address: number, ...data: number[]): string => send(address | W_REGISTER, ...data);
  const disable = `digitalWrite(${ce},0)`;
  const clear = steps(disable, send(FLUSH_TX), write(Reg.Status, ALL_FLAGS));
  const rest = steps(disable, write(Reg.Config, POWER_DOWN), clear);
  return {
    title: 'nRF24L01+',
    identify: steps(rest, write(Reg.RfSetup, SLOWEST_AND_WEAKEST), `return[${send(Reg.RfSetup, 0)}[1]]`),
    fault: ([setup]) =>
      setup === SLOWEST_AND_WEAKEST
        ? undefined
        : 'no nRF24L01+ answers. Check its wiring and power, and that it is the + version',
    configure: steps(
      write(Reg.EnAa, PIPE_0),
      write(Reg.Dynpd, 0),
      write(Reg.SetupRetr, ONE_RETRY_AFTER_4_MS),
      write(Reg.RfCh, CHANNEL_OF_2440_MHZ),
      write(Reg.TxAddr, ...Buffer.from('probe')),
      write(Reg.Config, TRANSMIT),
      '$hp.wait(5)',
    ),
    trigger: steps(clear, send(W_TX_PAYLOAD, 0), `digitalWrite(${ce},1)`),
    isActiveLow: true,
    rest,
  };
}
