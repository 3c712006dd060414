import { topics } from "../../topologies/topics.ts";
import { waitFor } from "../engine/runtime/waiting.ts";
import type { MethodName } from "../planning/options.ts";
import { arePlansCurrent } from "../planning/published.ts";
import { type Results, readAcceptedTrips } from "./source.ts";

/** Call this after a drain. It waits until these methods' plans have seen all the trips that are counted now. */
export async function waitForPlans(
  results: Results,
  methods: readonly MethodName[],
  signal: AbortSignal,
): Promise<void> {
  const acceptedTrips = await readAcceptedTrips(results);
  await waitFor(signal, async () => arePlansCurrent(await results(topics.routes), methods, acceptedTrips));
}
