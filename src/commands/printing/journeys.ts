// How a plan's minutes and service are printed.

import type { Plan, Service } from "../../planning/plan-types.ts";
import { roomIfCrowded } from "../../planning/service.ts";
import { bold, count, counted, dim, percent, table } from "./text.ts";

type PlanFigures = Omit<Plan, "routes">;

export const minutes = (value: number | undefined) => (value === undefined ? "-" : `${value.toFixed(2)} min`);

function sharesOf({ journeys, plannedTrips }: PlanFigures): string[] {
  const { direct, oneTransfer, moreTransfers, walking } = journeys!;
  return [direct, oneTransfer, moreTransfers, walking].map((trips) => percent(trips, plannedTrips));
}

/** One row for each plan that has journeys. Empty where none has. */
export function journeyTable(plans: PlanFigures[]): string[] {
  const rows = plans
    .filter(({ journeys }) => journeys)
    .map((plan) => [
      plan.method,
      minutes(plan.journeys!.meanMinutes),
      minutes(plan.journeys!.meanMinutesWithWaits),
      minutes(plan.journeys!.boundMinutes),
      ...sharesOf(plan),
      plan.vehicles === undefined ? "-" : count(plan.vehicles),
    ]);
  const headings = [
    "method",
    "mean journey",
    "with waits",
    "bound",
    "direct",
    "one transfer",
    "more",
    "on foot",
    "vehicles",
  ];
  const note = dim("The shares that ride direct, transfer or go on foot are as if nobody had to wait.");
  return rows.length > 0 ? [...table([headings, ...rows], "lrrrrrrrr", bold), note, ""] : [];
}

export function journeyLines(plan: PlanFigures): string[] {
  const { journeys, vehicles, assumptions: { stopSeconds, kmh, share, capacity } = {} } = plan;
  if (!journeys) return [];
  const [direct, oneTransfer, moreTransfers, walking] = sharesOf(plan);
  const pace = kmh === undefined ? "the trips' own pace" : `${kmh} km/h, since no durations are known`;
  const riding = share
    ? ` for ${capacity} riders each, if ${Number((100 * share).toFixed(2))} % of the trips ride`
    : "";
  return [
    "",
    `The mean journey takes ${minutes(journeys.meanMinutes)}. With a line for every trip it would take ${minutes(journeys.boundMinutes)}.`,
    `${direct} ride direct, ${oneTransfer} change once, ${moreTransfers} change more often, and ${walking} walk, if nobody has to wait.`,
    vehicles === undefined
      ? dim("For headways, vehicles and waits, give --vehicles, or the --hours that the trips span.")
      : `It takes ${counted(vehicles, "vehicle")}${riding}. With the waits for them, the mean journey takes ${minutes(journeys.meanMinutesWithWaits)}.`,
    ...(stopSeconds === undefined ? [] : [dim(`Vehicles halt ${stopSeconds} s at each stop, and go at ${pace}.`)]),
  ];
}

export function serviceLines(
  { peakRidersPerHour, headwayMinutes, vehicles }: Partial<Service>,
  capacity = 0,
): string[] {
  if (vehicles === undefined) return [];
  const service = `Every ${headwayMinutes} min with ${counted(vehicles, "vehicle")}`;
  if (peakRidersPerHour === undefined) return [`${service}.`];
  const room = roomIfCrowded({ peakRidersPerHour, headwayMinutes }, capacity);
  const crowding = room === undefined ? "" : ` There is room for only ${count(room)}.`;
  return [`${service}, for ${counted(Math.round(peakRidersPerHour), "rider")} an hour on its busiest link.${crowding}`];
}
