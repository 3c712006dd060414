import type { PairTrips, TripCount } from "../../topologies/records.ts";
import type { LagReport } from "../results/monitor/lag.ts";
import type { ReplayState } from "../results/replays.ts";
import type { StatsRow } from "../results/stats.ts";
import type { City } from "./map/city.ts";

export interface PageProps {
  address: URLSearchParams;
  city: City;
  /** Newest first, once they are known. */
  replays: ReplayState[] | undefined;
  /** The `trip-counts` topic. */
  counts: ReadonlyMap<string, TripCount>;
  /** Accepted and rejected. Undefined until they are known. */
  readTrips: number | undefined;
  /** Undefined while the server or its log gives no answer, so that no page shows a health that it cannot see. */
  lag: LagReport | undefined;
  /** Each service that has trips, over all time. */
  services: StatsRow[];
}

export interface Pair extends PairTrips {
  pickupName: string;
  dropoffName: string;
}
