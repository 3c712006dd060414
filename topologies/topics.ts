// The topics that code outside the topologies asks for by name.

import { aggregateStatus, overflowedSums } from "./aggregates/shape.ts";
import { routes, tripPaths } from "./compactor/publisher.ts";
import { driverUtilization } from "./drivers/drivers.ts";
import { driverPages } from "./drivers/pages.ts";
import { catchUps, keptTrips } from "./history/kept-trips.ts";
import { versionPages } from "./history/versions.ts";
import { liveIds } from "./ingest/live-ids.ts";
import { rejectedExamples, rejectedTrips } from "./ingest/rejections.ts";
import { followedTopics, outlines, replayFiles, replays } from "./namespace-topics.ts";
import { queues } from "./queues.ts";
import { boroughTrips, boroughTripsMonths } from "./tables/borough-trips.ts";
import { boroughWait, boroughWaitMonths } from "./tables/borough-wait.ts";
import { fleet, fleetCounts } from "./tables/fleet-counts.ts";
import { pairFrequency, pairMonths } from "./tables/pair-frequency.ts";
import { busyPairs, pairWindows } from "./tables/pair-windows.ts";
import { tripCounts } from "./tables/trip-counts.ts";
import { statMonths, tripStats } from "./tables/trip-stats.ts";

export const topics = {
  ...queues,
  pairFrequency: pairFrequency.topic,
  driverUtilization,
  boroughTrips: boroughTrips.topic,
  boroughWait: boroughWait.topic,
  tripStats,
  tripCounts: tripCounts.topic,
  rejectedExamples,
  tripPaths,
  routes,
  replays,
  rejectedTrips,
  replayFiles,
  liveIds,
  outlines,
  aggregateStatus,
  overflowedSums,
  keptTrips,
  catchUps,
  versionPages,
  followedTopics,
  driverPages,
  pairMonths,
  boroughTripsMonths,
  boroughWaitMonths,
  statMonths,
  pairWindows: pairWindows.topic,
  busyPairs,
  fleetCounts,
  fleet,
};
