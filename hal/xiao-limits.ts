// What the XIAO nRF52840's HAL, its mock and the tools must agree on. Pins are Espruino's numbers, from boards/XIAOBLE.py.

/** The chip that holds Storage. */
export const FLASH_SCK = 24;
export const FLASH_CS = 25;
export const FLASH_MOSI = 26;
export const FLASH_POWER_DOWN = 0xb9;
export const FLASH_RELEASE = 0xab;

/** Its lowest bit is set while USB gives power. */
export const USB_STATUS_REG = 0x40000438;

/** Searching a slow flash and collecting 14,000 blocks would cost microamps if done at every feeding of the watchdog. */
export const FEEDINGS_PER_TIDYING = 32;
