// Why a board last started. The numbers travel in health reports.
export const POWER_ON = 0;
/** The firmware's own record of a `reboot` command. */
export const COMMANDED_REBOOT = 1;
/** The processor was reset while it had power: by the watchdog, a crash or a dip in the supply. */
export const PROCESSOR_RESET = 2;
/** The board cannot tell the two apart. */
export const UNKNOWN_CAUSE = 3;
/** The firmware's own record of the start or the end of an update's trial. */
export const UPDATE_REBOOT = 4;
