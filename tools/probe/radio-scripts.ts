// For each chip, the least that shows it to be there and makes it raise its interrupt line.
import type { Chip } from '../../hal/boards/board.ts';
import type { Wiring } from '../../hal/wiring.ts';

/** Source for the board, where `$hp.send(bytes)` is an SPI transaction and `$hp.wait(ms)` blocks. */
export interface RadioScript {
  title: string;
  /** Returns the numbers that `fault` judges. */
  identify: string;
  fault(answer: number[]): string | undefined;
  configure: string;
  /** Clears the interrupt, and starts something that raises it again. */
  trigger: string;
  isActiveLow: boolean;
  rest: string;
}

const send = (...bytes: number[]): string => `$hp.send([${bytes.join()}])`;
const steps = (...statements: string[]): string => statements.join(';');
const pulseReset = ({ radioPins: { reset } }: Wiring): string =>
  `digitalWrite(${reset},0);$hp.wait(1);digitalWrite(${reset},1);$hp.wait(6)`;

/** An activity detection then lasts several milliseconds, by when the interpreter is idle. It sends nothing. */
const SPREADING_FACTOR = 10;

function sx1276(wiring: Wiring): RadioScript {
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

function sx1262(wiring: Wiring): RadioScript {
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
  const { tcxoMillivolts, dio2Switch } = wiring.sx1262!;
  const tcxoCode = [1600, 1700, 1800, 2200, 2400, 2700, 3000, 3300].indexOf(tcxoMillivolts);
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
      send(Op.SetDio2AsRfSwitchCtrl, Number(dio2Switch)),
      send(Op.SetRfFrequency, ...STEPS_OF_915_MHZ),
      send(Op.SetModulationParams, SPREADING_FACTOR, BANDWIDTH_125_KHZ, 1, 0),
      send(Op.SetPacketParams, 0, 8, 0, 255, 1, 0),
      send(Op.SetCadParams, ...CAD_PARAMETERS),
      send(Op.SetDioIrqParams, 0, CAD_DONE, 0, CAD_DONE, 0, 0, 0, 0),
    ),
    trigger: steps(send(Op.ClearIrqStatus, 0xff, 0xff), send(Op.SetCad)),
    isActiveLow: false,
    rest: send(Op.SetStandby, STDBY_RC),
  };
}

/** This chip has no interrupt without a packet. It sends a byte to nobody, and gives up waiting for the answer. */
function nrf24l01({ radioPins: { ce } }: Wiring): RadioScript {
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

export const RADIO_SCRIPTS: Record<Chip, (wiring: Wiring) => RadioScript> = { sx1276, sx1262, nrf24l01 };
