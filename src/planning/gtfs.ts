// A plan as a GTFS feed, by https://gtfs.org/documentation/schedule/reference/.

import { strToU8, zipSync } from "fflate";
import type { City } from "../cities/city.ts";
import { zoneById } from "../cities/places.ts";
import { type Cell, csv } from "../files/text-tables.ts";
import { type Daypart, weekHoursOf } from "../trips/dayparts.ts";
import { describeArea } from "./areas.ts";
import { describeChoices } from "./choices.ts";
import { centreOfZone } from "./geojson.ts";
import type { NamedRoute, Plan } from "./plan-types.ts";

const BUS = 3;
const WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/** A plan has no dates, and its feed must not depend on the day that it was made. */
const [FIRST_DATE, LAST_DATE] = [20000101, 20991231];
/** A zip holds wall-clock times, so this is local on purpose. */
const FILE_TIME = new Date(2000, 0, 1);
/** A feed must give an address, and a plan has none. */
const PLACEHOLDER_URL = "https://example.org/";

/**
 * Each route gets one trip for each direction, which `frequencies.txt` repeats. The plan must have headways.
 * The city must have passed `withCanonicalZone`. That is left to callers, since the dashboard runs this without `tzdata`.
 */
export function planGtfs(city: City, plan: Plan, daypart: Daypart | undefined): Uint8Array {
  const service = daypart ?? "always";
  const { days, periods } = timetableOf(daypart);
  const startSeconds = 3600 * periods[0]![0];
  const name = `${plan.method} plan for ${describeArea(plan.area)}`;
  const trips = plan.routes.flatMap((route, index) =>
    (plan.twoWay ? [route, reversed(route)] : [route]).map((run, direction) => ({
      ...run,
      routeId: index + 1,
      direction,
      id: `${index + 1}-${direction}`,
    })),
  );
  const zoneIds = [...new Set(plan.routes.flatMap(({ zones }) => zones))].sort((a, b) => a - b);
  const positionOf = (id: number) => centreOfZone(zoneById(city, id)!).reverse();

  const tables: Record<string, [string, Cell[][]]> = {
    agency: ["agency_id,agency_name,agency_url,agency_timezone", [[1, name, PLACEHOLDER_URL, city.timeZone]]],
    feed_info: [
      "feed_publisher_name,feed_publisher_url,feed_lang,feed_start_date,feed_end_date,feed_version",
      [["hailstream", PLACEHOLDER_URL, "en", FIRST_DATE, LAST_DATE, oneLine(describeChoices(plan))]],
    ],
    calendar: [`service_id,${WEEKDAYS},start_date,end_date`, [[service, ...days, FIRST_DATE, LAST_DATE]]],
    stops: [
      "stop_id,stop_name,stop_lat,stop_lon",
      zoneIds.map((id) => [id, oneLine(zoneById(city, id)!.name), ...positionOf(id)]),
    ],
    routes: [
      "route_id,agency_id,route_short_name,route_long_name,route_type",
      plan.routes.map(({ names }, index) => [index + 1, 1, index + 1, oneLine(`${names[0]} to ${names.at(-1)}`), BUS]),
    ],
    trips: [
      "route_id,service_id,trip_id,trip_headsign,direction_id,shape_id",
      trips.map(({ routeId, id, names, direction }) => [routeId, service, id, oneLine(names.at(-1)!), direction, id]),
    ],
    stop_times: [
      "trip_id,arrival_time,departure_time,stop_id,stop_sequence,timepoint",
      trips.flatMap(({ id, zones, linkSeconds }) =>
        zones.map((zone, at) => {
          const time = clockTime(linkSeconds!.slice(0, at).reduce((sum, seconds) => sum + seconds, startSeconds));
          return [id, time, time, zone, at + 1, 0];
        }),
      ),
    ],
    frequencies: [
      "trip_id,start_time,end_time,headway_secs,exact_times",
      trips.flatMap(({ id, headwayMinutes }) =>
        periods.map(([start, end]) => [id, clockTime(3600 * start), clockTime(3600 * end), 60 * headwayMinutes!, 0]),
      ),
    ],
    shapes: [
      "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence",
      trips.flatMap(({ id, zones }) => zones.map((zone, at) => [id, ...positionOf(zone), at + 1])),
    ],
  };
  const files = Object.entries(tables).map(([table, [header, rows]]) => [
    `${table}.txt`,
    strToU8(csv(header.split(","), rows)),
  ]);
  return zipSync(Object.fromEntries(files), { mtime: FILE_TIME });
}

function reversed(route: NamedRoute): NamedRoute {
  const { zones, names, linkSeconds } = route;
  return { ...route, zones: zones.toReversed(), names: names.toReversed(), linkSeconds: linkSeconds!.toReversed() };
}

/** A daypart has the same hours on each of its days. */
function timetableOf(daypart: Daypart | undefined) {
  const weekHours = weekHoursOf(daypart);
  const periods: [startHour: number, endHour: number][] = [];
  for (const hour of new Set(weekHours.map((weekHour) => weekHour % 24))) {
    const open = periods.at(-1);
    if (open?.[1] === hour) open[1]++;
    else periods.push([hour, hour + 1]);
  }
  return { periods, days: WEEKDAYS.map((_, day) => Number(weekHours.some((hour) => Math.floor(hour / 24) === day))) };
}

function clockTime(seconds: number): string {
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}

/** No value of a feed may hold a tab or a line end. */
const oneLine = (text: string) => text.replace(/\s+/g, " ").trim();
