// From lines that were found or given to a plan's routes.

import { counted } from "../messages/counts.ts";
import { type Course, countedRoutes, routesBestFirst } from "./coverage.ts";
import { bestHeadways, leastVehiclesFor, type Travel } from "./headways.ts";
import { type Trimming, withoutIdleEnds } from "./idle-ends.ts";
import type { Choice, Route } from "./method.ts";
import type { Budget } from "./service.ts";

function withBestHeadways(courses: Course[], travel: Travel, budget: Budget | undefined): Course[] {
  if (!budget || courses.length === 0) return courses;
  const start = courses.map(({ headwayMinutes }) => headwayMinutes ?? budget.maxHeadway);
  const headways = bestHeadways(
    courses.map(({ zones }) => zones),
    travel,
    budget,
    start,
  );
  return courses.map(({ zones }, at) => ({ zones, headwayMinutes: headways[at] }));
}

export function finishedRoutes(found: Route[], trimming: Trimming, budget: Budget | undefined): Route[] {
  let courses = withBestHeadways(found, trimming, budget);
  // A cut frees vehicles, and the headways that those buy may leave another end idle.
  for (let cut = withoutIdleEnds(courses, trimming); cut !== courses; cut = withoutIdleEnds(courses, trimming))
    courses = withBestHeadways(cut, trimming, budget);
  const { demand, network, detour } = trimming;
  return courses === found ? found : routesBestFirst(courses, demand, network, detour);
}

/** A user's own lines keep their stops and their order. */
export function scoreLines(lines: number[][], travel: Travel, detour: number, budget: Budget | undefined): Choice {
  const least = budget && leastVehiclesFor(lines, travel.times, budget.maxHeadway);
  if (budget && least! > budget.vehicles) {
    const note = `These lines take ${counted(least!, "vehicle")} to run every ${budget.maxHeadway} minutes: give --vehicles ${least} or more, or raise --max-headway.`;
    return { routes: [], note };
  }
  const courses = withBestHeadways(
    lines.map((zones) => ({ zones })),
    travel,
    budget,
  );
  return { routes: countedRoutes(courses, travel.demand, travel.network, detour) };
}
