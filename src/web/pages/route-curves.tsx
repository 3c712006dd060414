// What more routes, or more buses, would give beside a plan.

import { METHOD_NAMES, type MethodName } from "../../planning/options.ts";
import type { Plan } from "../../planning/plan-types.ts";
import { current, useApi } from "../api.ts";
import { capitalized } from "../format.ts";
import { Lines } from "../parts/charts.tsx";
import { Section, Waiting } from "../parts/layout.tsx";
import { REPLAN_MS } from "./plan-choices.tsx";

/** The method `network` is slow, so it is charted only when it is the chosen one. */
const QUICK_METHODS = METHOD_NAMES.filter((name) => name !== "network");
const GROWTHS = [1, 1.25, 1.5, 2];

interface Props {
  plan: Plan;
  /** The request for the same trips. */
  pathFor(method: MethodName, more?: { vehicles: string }): string;
}

export function Coverage({ plan, pathFor }: Props) {
  // The methods never change, so every render has the same hooks.
  const others = QUICK_METHODS.map((name) => {
    const answer = useApi<Plan>(name === plan.method ? undefined : pathFor(name), REPLAN_MS);
    const isPlanning = !(name === plan.method || answer.isCurrent || answer.error);
    const points = curveOf(name === plan.method ? plan : current(answer));
    return { name: `${capitalized(name)}${isPlanning ? " (planning…)" : ""}`, points };
  });
  return (
    <Section
      title="Coverage as routes are added"
      note="Only lines and network run both ways, so the other methods need two routes for a return trip."
    >
      <Lines
        across="Routes (k)"
        measure="Trips covered (%)"
        hasDots={plan.routes.length <= 20}
        series={plan.method === "network" ? [...others, { name: "Network", points: curveOf(plan) }] : others}
      />
    </Section>
  );
}

function curveOf(plan: Plan | undefined): [number, number][] {
  const points: [number, number][] = [[0, 0]];
  for (const { addedTrips } of plan?.routes ?? [])
    points.push([points.length, points.at(-1)![1] + (100 * addedTrips) / plan!.plannedTrips]);
  return points;
}

export function MoreBuses({ vehicles, pathFor }: Pick<Props, "pathFor"> & { vehicles: number }) {
  const budgets = GROWTHS.map((growth, at) => Math.max(vehicles + at, Math.round(growth * vehicles)));
  const answer = useApi<{ plans: Plan[] }>(pathFor("network", { vehicles: budgets.join() }), REPLAN_MS);
  const plans = current(answer)?.plans;
  const points = (plans ?? []).map(({ journeys }, at): [number, number] => [
    budgets[at]!,
    journeys?.meanMinutesWithWaits ?? Number.NaN,
  ]);
  return (
    <Section title="What more buses buy" note="Each point is a network of its own.">
      {plans ? (
        <Lines across="Buses" measure="Minutes" series={[{ name: "Mean journey with waits", points }]} hasDots />
      ) : (
        <Waiting answer={answer} doing="Planning for more buses…" />
      )}
    </Section>
  );
}
