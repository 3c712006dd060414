// How a route's headway, its vehicles and its riders' waits follow from one another.

import { type Assumptions, MIN_HEADWAY_MINUTES } from "./options.ts";

/** A vehicle's cycle is its round trip plus a layover of 10 %. In tenths, so that the arithmetic stays exact. */
const CYCLE_TENTHS = 11;
/** Riders are a sum of fractions, whose rounding must not cost a whole minute of headway. */
const ROUNDING_SLACK = 1e-9;

export interface Budget {
  vehicles: number;
  maxHeadway: number;
}

/** Before rounding up. A one-way route returns empty, so its round trip is as long as a two-way line's. */
export const vehicleShareOf = (oneWaySeconds: number, headwayMinutes: number) =>
  (2 * oneWaySeconds * CYCLE_TENTHS) / (10 * 60 * headwayMinutes);

export const vehiclesOf = (oneWaySeconds: number, headwayMinutes: number) =>
  Math.ceil(vehicleShareOf(oneWaySeconds, headwayMinutes));

/** Half of the headway. */
export const waitSecondsOf = (headwayMinutes: number) => 30 * headwayMinutes;

export function headwayForRiders(peakRidersPerHour: number, { capacity, maxHeadway }: Assumptions): number {
  const filledInMinutes = Math.floor((60 * capacity) / peakRidersPerHour + ROUNDING_SLACK);
  return Math.max(MIN_HEADWAY_MINUTES, Math.min(filledInMinutes, maxHeadway));
}

/** The riders an hour that a route has room for, where its busiest link has more. */
export function roomIfCrowded(
  {
    peakRidersPerHour = 0,
    headwayMinutes,
  }: { peakRidersPerHour?: number | undefined; headwayMinutes?: number | undefined },
  capacity = 0,
): number | undefined {
  const roomPerHour = (60 * capacity) / headwayMinutes!;
  return Math.round(peakRidersPerHour) > roomPerHour ? roomPerHour : undefined;
}
