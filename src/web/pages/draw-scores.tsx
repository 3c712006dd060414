import { DEFAULT_OPTIONS } from "../../planning/options.ts";
import type { Journeys, Plan } from "../../planning/plan-types.ts";
import { sumOf } from "../../results/sums.ts";
import { type Answer, current, isStale, latest } from "../api.ts";
import { count, counted, MISSING, orMissing, percent } from "../format.ts";
import { Notices, Section } from "../parts/layout.tsx";
import { Table } from "../parts/table.tsx";

const FIGURES: Record<string, (journeys: Journeys, plan: Plan) => string> = {
  "Mean journey": ({ meanMinutes }) => `${meanMinutes.toFixed(2)}\u00a0min`,
  "With waits": ({ meanMinutesWithWaits }) =>
    orMissing(meanMinutesWithWaits, (minutes) => `${minutes.toFixed(2)}\u00a0min`),
  "Ride direct": ({ direct }, { plannedTrips }) => percent(direct, plannedTrips),
  Transfer: ({ oneTransfer, moreTransfers }, { plannedTrips }) => percent(oneTransfer + moreTransfers, plannedTrips),
  Walk: ({ walking }, { plannedTrips }) => percent(walking, plannedTrips),
  Vehicles: (_, { vehicles }) => count(vehicles!),
  Length: (_, { routes }) => `${(sumOf(routes, ({ metres }) => metres) / 1000).toFixed(1)}\u00a0km`,
};

/** `scored` is missing while no line has two stops. */
export function Scores({ scored, found, k }: { scored: Answer<Plan> | undefined; found: Answer<Plan>; k: number }) {
  const cellOf = (answer: Answer<Plan> | undefined) => (name: string) => {
    // The last figures stay until the next are there, so that a change can be seen.
    const plan = answer && latest(answer);
    return (
      <span aria-busy={answer && isStale(answer)}>
        {plan?.journeys ? FIGURES[name]!(plan.journeys, plan) : MISSING}
      </span>
    );
  };
  const refusal = scored?.error?.replace(/^Route \d+ of the body/, "One of your lines");
  const state = found.isCurrent || found.error ? "" : " It is being planned…";
  return (
    <Section
      title="Beside the best found plan"
      note={`That is the method network, with at most ${counted(k, "line")} of up to ${DEFAULT_OPTIONS.maxStops} stops.${state}`}
    >
      <div aria-live="polite">
        <Table
          label="Your lines beside the best found plan"
          rows={Object.keys(FIGURES)}
          columns={[
            { heading: "Figure", cell: String },
            { heading: "Your lines", kind: "number", cell: cellOf(scored) },
            { heading: "Best found", kind: "number", cell: cellOf(found) },
          ]}
        />
        <Notices of={[refusal ?? found.error ?? current(found)?.note]} />
      </div>
    </Section>
  );
}
