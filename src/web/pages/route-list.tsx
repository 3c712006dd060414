import type { NamedRoute, Plan } from "../../planning/plan-types.ts";
import type { TransitRoute } from "../../planning/transit/transit-plan.ts";
import { sumOf } from "../../results/sums.ts";
import { change } from "../address.ts";
import { count, counted } from "../format.ts";
import { categoryColour } from "../parts/colours.ts";

type AnyRoute = NamedRoute & Partial<TransitRoute>;

/** A route, or a one-way route and its exact reverse. */
export interface Line {
  zones: number[];
  routes: AnyRoute[];
  /** The numbers that its routes have in the plan and in the plan's files. */
  numbers: number[];
  twoWay: boolean;
}

export function linesOf({ routes, twoWay }: Pick<Plan, "routes" | "twoWay">): Line[] {
  const lines: Line[] = [];
  for (const [at, route] of routes.entries()) {
    const reverse = lines.find((line) => !line.twoWay && line.zones.join() === route.zones.toReversed().join());
    if (reverse) {
      reverse.twoWay = true;
      reverse.routes.push(route);
      reverse.numbers.push(at + 1);
    } else lines.push({ zones: route.zones, routes: [route], numbers: [at + 1], twoWay });
  }
  return lines;
}

const nameOf = ({ routes: [route], twoWay }: Line) => `${route!.names[0]} ${twoWay ? "↔" : "→"} ${route!.names.at(-1)}`;

export const legendOf = (lines: Line[]) =>
  lines.map((line, index) => ({
    colour: categoryColour(index),
    label: `${line.numbers.join(" and ")}. ${nameOf(line)}`,
  }));

const totalOf = (routes: AnyRoute[], field: "vehicles" | "coverageCount" | "addedTrips" | "unservedTrips") =>
  sumOf(routes, (route) => route[field]!);

export function describeSchedule(routes: AnyRoute[]): string {
  const headways = [...new Set(routes.map(({ headwayMinutes }) => headwayMinutes))].join(" and ");
  return `${routes[0]!.minutes!.toFixed(1)}\u00a0min · every ${headways}\u00a0min · ${counted(totalOf(routes, "vehicles"), "vehicle")}`;
}

export function Badge({ index, number = index + 1 }: { index: number; number?: number }) {
  return (
    <span class="badge" style={{ borderColor: categoryColour(index) }}>
      {number}
    </span>
  );
}

interface Props {
  lines: Line[];
  highlighted: number | undefined;
  /** Counted from 1, as in the address. */
  opened: number | undefined;
  onHighlight(line: number | undefined): void;
}

export function RouteList({ lines, highlighted, opened, onHighlight }: Props) {
  return (
    <ol class="routes">
      {lines.map((line, index) => (
        <li key={index} class={highlighted === index ? "lit" : undefined}>
          <button
            type="button"
            aria-expanded={opened === index + 1}
            onClick={() => change({ route: opened === index + 1 ? undefined : index + 1 }, "replace")}
            onPointerEnter={() => onHighlight(index)}
            onPointerLeave={() => onHighlight(undefined)}
            onFocus={() => onHighlight(index)}
            onBlur={() => onHighlight(undefined)}
          >
            <Badge index={index} number={line.numbers[0]!} />
            <strong>{nameOf(line)}</strong>
            <span class="soft">
              {describeSchedule(line.routes)}
              {line.numbers.length > 1 && ` · route ${line.numbers[1]} is its way back`}
            </span>
          </button>
          {opened === index + 1 && <Details routes={line.routes} />}
        </li>
      ))}
    </ol>
  );
}

function Details({ routes }: { routes: AnyRoute[] }) {
  const { names, metres, similarLines } = routes[0]!;
  const peakRiders = Math.round(Math.max(...routes.map(({ peakRidersPerHour }) => peakRidersPerHour!)));
  return (
    <div class="details">
      <p>
        Covers {count(totalOf(routes, "coverageCount"))} trips and adds {count(totalOf(routes, "addedTrips"))} ·{" "}
        {names.length} stops · {(metres / 1000).toFixed(1)}&nbsp;km · {counted(peakRiders, "rider")} an hour on its
        busiest link
      </p>
      <p class="soft">{names.join(" · ")}</p>
      {routes.length > 1 && <p class="soft">It was planned as two one-way routes, and each has vehicles of its own.</p>}
      {similarLines && (
        <p class="soft">
          {count(totalOf(routes, "unservedTrips"))} of its trips have no one-seat ride today.
          {similarLines.length > 0 && ` Most alike: ${similarLines.map(({ name }) => name).join(", ")}.`}
        </p>
      )}
    </div>
  );
}
