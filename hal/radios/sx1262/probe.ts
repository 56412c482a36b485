import type { Wiring } from '../../wiring.ts';
import { pulseReset, type RadioScript, send, SPREADING_FACTOR, steps } from '../probe.ts';
import type { Sx1262Wiring } from './driver.ts';

export function probeSx1262(wiring: Wiring): RadioScript {
  const Op = {
    ClearIrqStatus: 0x02,
    ClearDeviceErrors: 0x07,
    SetDioIrqParams: 0x08,
    GetPacketType: 0x11,
    GetDeviceErrors: 0x17,
    SetStandby: 0x80,
    SetRfFrequency: 0x86,
    SetCadParams: 0x88,
    Calibrate: 0x89,
    SetPacketType: 0x8a,
    SetModulationParams: 0x8b,
    SetPacketParams: 0x8c,
    SetDio3AsTcxoCtrl: 0x97,
    SetDio2AsRfSwitchCtrl: 0x9d,
    SetCad: 0xc5,
  };
  const [LORA, ALL_BLOCKS, CAD_DONE, BANDWIDTH_125_KHZ, STDBY_RC, STDBY_XOSC] = [1, 0x7f, 0x80, 4, 0, 1];
  /** The middle of the band that the chip calibrates itself for. */
  const STEPS_OF_915_MHZ = [0x39, 0x30, 0, 0];
  const STEPS_OF_5_MS = [0, 0x01, 0x40];
  /** Two symbols, the peak and least levels, back to standby, and no timeout. */
  const CAD_PARAMETERS = [1, 24, 10, 0, 0, 0, 0];
  const { tcxoMillivolts, dio2Switch } = wiring.radioModule as Sx1262Wiring;
  const tcxoCode = [1600, 1700, 1800, 2200, 2400, 2700, 3000, 3300].indexOf(tcxoMillivolts);
  const { antenna } = wiring.radioPins;
  const setAntenna = (level: number): string =>
    antenna === undefined ? '' : `digitalWrite(${antenna},${level})`;
  return {
    title: 'SX1262',
    identify: steps(
      pulseReset(wiring),
      tcxoCode < 0 ? '' : send(Op.SetDio3AsTcxoCtrl, tcxoCode, ...STEPS_OF_5_MS),
      send(Op.ClearDeviceErrors, 0, 0),
      send(Op.Calibrate, ALL_BLOCKS),
      send(Op.SetPacketType, LORA),
      send(Op.SetStandby, STDBY_XOSC),
      `var errors=${send(Op.GetDeviceErrors, 0, 0, 0)}`,
      `return[${send(Op.GetPacketType, 0, 0)}[2],errors[2]<<8|errors[3]]`,
    ),
    fault([packetType, errors]) {
      if (packetType !== LORA) return 'no SX1262 answers. Check its wiring, BUSY line and power';
      return errors ? `the SX1262 reports error ${errors}. Check the board's "tcxo" setting` : undefined;
    },
    configure: steps(
      setAntenna(1),
      send(Op.SetDio2AsRfSwitchCtrl, Number(dio2Switch)),
      send(Op.SetRfFrequency, ...STEPS_OF_915_MHZ),
      send(Op.SetModulationParams, SPREADING_FACTOR, BANDWIDTH_125_KHZ, 1, 0),
      send(Op.SetPacketParams, 0, 8, 0, 255, 1, 0),
      send(Op.SetCadParams, ...CAD_PARAMETERS),
      send(Op.SetDioIrqParams, 0, CAD_DONE, 0, CAD_DONE, 0, 0, 0, 0),
    ),
    trigger: steps(send(Op.ClearIrqStatus, 0xff, 0xff), send(Op.SetCad)),
    isActiveLow: false,
    rest: steps(send(Op.SetStandby, STDBY_RC), setAntenna(0)),
  };
}
