// Adds trips to one driver's timeline, or takes them out, in any order. Each page that changes is first subtracted from
// the totals as it was, and then added as it is now.

import { UNKNOWN_BOROUGH } from "../../src/cities/city.ts";
import { HOUR_SECONDS } from "../../src/cities/clock.ts";
import type { Store } from "../../src/engine/runtime/store.ts";
import type { DriverUtilization } from "../records.ts";
import {
  type DriverPage,
  firstFrom,
  listKeyOf,
  mergedTrips,
  pageKeyOf,
  pageOf,
  sortedTrips,
  TRIP_WIDTH,
  type Trips,
  tripsIn,
} from "./pages.ts";

/** A longer gap is time off, and the next trip starts a session. */
const MAX_WAIT_SECONDS = 4 * HOUR_SECONDS;
/**
 * Trips after the last page open a new one once that has `full` trips, so that a live trip rewrites few others. A page
 * of over `most` is cut in two. Both grow with the number of pages, so that even a shared id's list fits one record.
 */
const PAGE_TRIPS = { full: 16, most: 1024, morePerPage: 1 / 8 };

/** The pickup, drop-off and borough of the last trip that counted. Empty where there is none. */
type Last = number[];

export interface Timelines {
  totals: Store<DriverUtilization>;
  pages: Store<DriverPage>;
  boroughs: readonly string[];
  /** Each borough's place in the order of their names. */
  ranks: number[];
  addWait(borough: number, pickupSeconds: number, idleSeconds: number, weight: number): void;
}

export function changeTimeline(timelines: Timelines, driver: string, unsorted: Trips): void {
  const { totals, pages, boroughs, ranks } = timelines;
  const stored = totals.get(driver);
  const total = stored ?? newTotal(driver);
  // A driver with totals and no pages is of an older format, which kept only the last trip.
  const migratedLast = stored
    ? [total.lastPickupTime / 1000, total.lastDropoffTime / 1000, boroughs.indexOf(total.lastBorough)]
    : [];
  const storedList = pages.get(listKeyOf(driver));
  const list = storedList ?? pageOf(migratedLast, []);
  const starts = [...list.starts];
  const keyAt = (page: number) => pageKeyOf(driver, starts[page - 1]);
  const pageAt = (page: number) => pages.get(keyAt(page)) ?? pageOf(list.before, []);
  const moreTrips = starts.length * PAGE_TRIPS.morePerPage;

  const changes = sortedTrips(unsorted, ranks);
  let next = firstFrom(changes, list.before[0] ?? Number.NEGATIVE_INFINITY);
  for (let at = 0; at < next; at += TRIP_WIDTH) total.late += changes[at + 3]!;

  /** Stores a page, cut where it is too long. Gives the index of the page after it, and the last trip that counted. */
  function write(page: number, before: Last, trips: Trips, countedFrom: number): [number, Last] {
    const half = TRIP_WIDTH * Math.floor(trips.length / TRIP_WIDTH / 2);
    const isLong = trips.length > TRIP_WIDTH * (PAGE_TRIPS.most + 2 * moreTrips);
    // Equal pickups stay in one page, since a pickup alone must tell a trip's page.
    const cut = isLong ? firstFrom(trips, trips[half]! + 1, half) : trips.length;
    if (cut < trips.length) {
      starts.splice(page, 0, trips[cut]!);
      const [after, last] = write(page, before, trips.slice(0, cut), countedFrom);
      return write(after, last, trips.slice(cut), countedFrom);
    }
    const last = walk(timelines, total, trips, before, countedFrom, 1);
    if (trips.length > 0) pages.put(keyAt(page), pageOf(before, trips));
    else pages.delete(keyAt(page));
    if (trips.length > 0 || page === 0) return [page + 1, last];
    starts.splice(page - 1, 1);
    return [page, last];
  }

  for (let [page, last]: [number, Last?] = [0]; next < changes.length || last; ) {
    if (!last) page = starts.findLastIndex((start) => start <= changes[next]!) + 1;
    const old = pageAt(page);
    const [trips, end] = [tripsIn(old), firstFrom(changes, starts[page] ?? Number.POSITIVE_INFINITY, next)];
    const own = changes.slice(next, end);
    next = end;
    // Where the trip before the page is the same, so is all that comes before the first change.
    const countedFrom = last ? Number.NEGATIVE_INFINITY : own[0]!;
    const oldLast = walk(timelines, total, trips, old.before, countedFrom, -1);
    const isFull = trips.length >= TRIP_WIDTH * (PAGE_TRIPS.full + moreTrips);
    if (isFull && page === starts.length && countedFrom > trips.at(-TRIP_WIDTH)!)
      [page, last] = write(starts.push(countedFrom), oldLast, mergedTrips([], own, ranks), countedFrom);
    else [page, last] = write(page, last ?? old.before, mergedTrips(trips, own, ranks), countedFrom);
    if (page > starts.length) setLast(total, last, boroughs);
    if (page > starts.length || String(last) === String(oldLast)) last = undefined;
  }

  if (total.trips === 0 && total.late === 0 && total.overlapping === 0) {
    totals.delete(driver);
    pages.delete(listKeyOf(driver));
    return;
  }
  const seconds = total.occupiedSeconds + total.idleSeconds;
  total.utilization = seconds > 0 ? total.occupiedSeconds / seconds : null;
  totals.put(driver, total);
  const hasOtherPages = starts.length !== list.starts.length || starts.some((start, at) => start !== list.starts[at]);
  if (!storedList || hasOtherPages) pages.put(listKeyOf(driver), { ...list, starts });
}

/** Goes through some trips, and gives the last that counts. It adds up those from `fromSeconds` on, times `weight`. */
function walk(
  { addWait }: Timelines,
  total: DriverUtilization,
  trips: Trips,
  before: Last,
  fromSeconds: number,
  weight: number,
): Last {
  let [lastPickup, lastDropoff = Number.NEGATIVE_INFINITY, lastBorough = 0] = before;
  for (let at = 0; at < trips.length; at += TRIP_WIDTH) {
    const pickup = trips[at]!;
    const duration = trips[at + 1]!;
    const added = pickup >= fromSeconds ? weight : 0;
    for (let nth = 0; nth < trips[at + 3]!; nth++) {
      const gapSeconds = pickup - lastDropoff;
      if (gapSeconds < 0) {
        total.overlapping += added;
        continue;
      }
      if (gapSeconds > MAX_WAIT_SECONDS) total.sessions += added;
      else if (added !== 0) {
        total.idleSeconds += added * gapSeconds;
        addWait(lastBorough, pickup, gapSeconds, added);
      }
      total.trips += added;
      total.occupiedSeconds += added * duration;
      lastPickup = pickup;
      lastDropoff = pickup + duration;
      lastBorough = trips[at + 2]!;
    }
  }
  return lastPickup === undefined ? [] : [lastPickup, lastDropoff, lastBorough];
}

function setLast(total: DriverUtilization, [pickup = 0, dropoff = 0, borough = -1]: Last, boroughs: readonly string[]) {
  total.lastPickupTime = 1000 * pickup;
  total.lastDropoffTime = 1000 * dropoff;
  total.lastBorough = boroughs[borough] ?? UNKNOWN_BOROUGH;
}

function newTotal(driver: string): DriverUtilization {
  return {
    driver,
    trips: 0,
    sessions: 0,
    occupiedSeconds: 0,
    idleSeconds: 0,
    utilization: null,
    overlapping: 0,
    late: 0,
    lastPickupTime: 0,
    lastDropoffTime: 0,
    lastBorough: UNKNOWN_BOROUGH,
  };
}
