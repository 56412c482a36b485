import type { DeviceDriver } from '../../firmware.ts';

/** The ESP32's converter has 12 bits. The host turns them into the sensor's unit. */
export const ADC_FULL_SCALE = 4095;

export const createAdcSensor: DeviceDriver = (hal, settings) => ({
  read() {
    const samples = settings.samples || 1;
    let sum = 0;
    for (let sample = 0; sample < samples; sample++) {
      const share = hal.adc.read(settings.pin);
      // Espruino passes an ESP32's failed conversion on as -1 step.
      sum += share < 0 ? NaN : share;
    }
    return [(sum * ADC_FULL_SCALE) / samples];
  },
});
