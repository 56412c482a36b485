import { createBme280Chip } from '../bme280/model.ts';
import { type Level, NO_FAULT, type SensorChip } from '../model.ts';

export const createBmp280Chip = (level: Level, fault = NO_FAULT): SensorChip =>
  createBme280Chip(level, fault, true);
