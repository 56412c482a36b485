// A multi-wall log-distance model. docs/reference/network-file.md gives the formula and says what is assumed.
import type { NetworkFile } from './file/schema.ts';
import type { NetworkRadio, RadioLink } from './model.ts';
import { frequencyHz, sensitivityDbm } from './radio.ts';

export type Building = NetworkFile['simulation']['building'];
type Wall = Building['walls'][number];

/** In metres. */
export type Point = [x: number, y: number];

export interface Place {
  id: number;
  position: Point;
  floor: number;
}

export const WALL_LOSS_DB = {
  glass: 2,
  wood: 3,
  plasterboard: 3,
  brick: 7,
  stone: 12,
  concrete: 15,
  metal: 26,
};

/** How gradually delivery falls off around the sensitivity, standing in for fading. */
const FADE_DB = 2;
const BEST_DELIVERY = 0.99;
const WEAKEST_DECODED_MARGIN_DB = -6;
const WEAKEST_DISTURBING_MARGIN_DB = -12;

function deliveryAt(marginDb: number): number {
  if (marginDb < WEAKEST_DECODED_MARGIN_DB) return 0;
  return Math.min(BEST_DELIVERY, Math.round(1000 / (1 + Math.exp(-marginDb / FADE_DB))) / 1000);
}

/** A link's delivery once its signal is this much stronger. */
export function deliveryWith(delivery: number, gainDb: number): number {
  return gainDb && delivery ? delivery / (delivery + (1 - delivery) * Math.exp(-gainDb / FADE_DB)) : delivery;
}

/** The same for a link whose signal is known. One that is strong and loses frames has some other trouble, which stays. */
export function fadedDelivery(
  { delivery, rssiDbm }: Pick<RadioLink, 'delivery' | 'rssiDbm'>,
  gainDb: number,
  sensitivity: number,
): number {
  const share = (dbm: number): number => 1 / (1 + Math.exp((sensitivity - dbm) / FADE_DB));
  return Math.min(1, (delivery * share(rssiDbm + gainDb)) / share(rssiDbm));
}

/** The signal at which the model gives this delivery, for a link that was listed without one. */
export function rssiForDelivery(delivery: number, radio: NetworkRadio): number {
  const bounded = Math.min(BEST_DELIVERY, Math.max(1 - BEST_DELIVERY, delivery));
  return Math.round(sensitivityDbm(radio) + FADE_DB * Math.log(bounded / (1 - bounded)));
}

function crosses(a: Place, b: Place, wall: Wall): boolean {
  const side = (from: number[], to: number[], point: number[]): number =>
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0]);
  const sideA = side(wall.from, wall.to, a.position);
  const sideB = side(wall.from, wall.to, b.position);
  if (sideA * sideB >= 0) return false;
  // An end that lies on the path counts as to one side, so a joint between two walls is crossed once.
  if (side(a.position, b.position, wall.from) > 0 === side(a.position, b.position, wall.to) > 0) return false;
  const floorAtWall = Math.round(a.floor + ((b.floor - a.floor) * sideA) / (sideA - sideB));
  return wall.floor === undefined || wall.floor === floorAtWall;
}

function pathLossDb(a: Place, b: Place, building: Building, carrierHz: number): number {
  const floors = Math.abs(a.floor - b.floor);
  const metres = Math.hypot(
    a.position[0] - b.position[0],
    a.position[1] - b.position[1],
    floors * building.floorHeight,
  );
  const firstMetreDb = 20 * Math.log10(carrierHz) - 147.55;
  const distanceDb = 10 * building.exponent * Math.log10(Math.max(1, metres));
  const wallsDb = building.walls
    .filter((wall) => crosses(a, b, wall))
    .reduce((sum, wall) => sum + (wall.loss ?? WALL_LOSS_DB[wall.material]), 0);
  return firstMetreDb + distanceDb + wallsDb + floors * building.floorLoss + building.extraLoss;
}

/** Both directions of every pair that can hear or disturb each other. */
export function linksFromPlaces(places: Place[], building: Building, radio: NetworkRadio): RadioLink[] {
  return places.flatMap((a, index) =>
    places.slice(index + 1).flatMap((b) => {
      const signalDbm = radio.settings.powerDbm - pathLossDb(a, b, building, frequencyHz(radio.settings));
      const marginDb = signalDbm - sensitivityDbm(radio);
      if (marginDb < WEAKEST_DISTURBING_MARGIN_DB) return [];
      const quality = { delivery: deliveryAt(marginDb), rssiDbm: Math.round(signalDbm) };
      return [
        { from: a.id, to: b.id, ...quality },
        { from: b.id, to: a.id, ...quality },
      ];
    }),
  );
}
