import type { VirtualBoard } from '../../../hal/mock/virtual-board.ts';
import type { ChipModel } from '../../../hal/radios/model.ts';

/** Puts the board's radio faults between a chip model and its driver. */
export function withFaults(
  chip: ChipModel,
  board: Pick<VirtualBoard, 'radioFault' | 'resetRadio'>,
): ChipModel {
  return {
    attach: () => chip.attach(),
    loseSettings: () => chip.loseSettings(),
    setResetLine(high) {
      if (!high) board.resetRadio();
      chip.setResetLine?.(high);
    },
    setEnableLine: (high) => chip.setEnableLine?.(high),
    setAntennaLine: (high) => chip.setAntennaLine?.(high),
    floatChipSelect: () => chip.floatChipSelect?.(),
    readBusyLine: () => board.radioFault !== 'missing' && (chip.readBusyLine?.() ?? false),
    transfer(bytes) {
      if (board.radioFault === 'missing') return bytes.map(() => 0);
      if (board.radioFault === 'losesSettings') chip.loseSettings();
      if (chip.isSoftReset?.(bytes)) board.resetRadio();
      return chip.transfer(bytes);
    },
  };
}
