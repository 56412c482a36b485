import type { Wiring } from '../../wiring.ts';
import { pulseReset, type RadioScript, send, SPREADING_FACTOR, steps } from '../probe.ts';

export function probeSx1276(wiring: Wiring): RadioScript {
  const Reg = { OpMode: 0x01, IrqFlags: 0x12, ModemConfig2: 0x1e, DioMapping1: 0x40, Version: 0x42 };
  const Mode = { FskSleep: 0x08, LoraSleep: 0x88, LoraStandby: 0x89, LoraCad: 0x8f };
  const [WRITE, SILICON_VERSION, DIO0_CAD_DONE] = [0x80, 0x12, 0x80];
  const write = (address: number, value: number): string => send(address | WRITE, value);
  return {
    title: 'SX1276/78',
    identify: steps(pulseReset(wiring), `return[${send(Reg.Version, 0)}[1]]`),
    fault: ([version]) =>
      version === SILICON_VERSION
        ? undefined
        : `no SX1276/78 answers (version ${version}). Check its wiring and power`,
    configure: steps(
      write(Reg.OpMode, Mode.FskSleep),
      write(Reg.OpMode, Mode.LoraSleep),
      write(Reg.ModemConfig2, SPREADING_FACTOR << 4),
      write(Reg.DioMapping1, DIO0_CAD_DONE),
      write(Reg.OpMode, Mode.LoraStandby),
    ),
    trigger: steps(write(Reg.IrqFlags, 0xff), write(Reg.OpMode, Mode.LoraCad)),
    isActiveLow: false,
    rest: write(Reg.OpMode, Mode.LoraSleep),
  };
}
