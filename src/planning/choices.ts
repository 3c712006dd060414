import { formatMonths } from "../trips/month-ranges.ts";
import type { Plan } from "./plan-types.ts";

/** A plan with the trips that it is for, as the command and the API give it. */
export interface StatedPlan extends Plan {
  service?: string | null;
  daypart?: string | null;
  months?: string[] | undefined;
  last?: { minutes: number; clock: string } | undefined;
  unserved?: boolean;
}

/** What was chosen, for a file that may be passed on alone: "area Manhattan; method network; k 6; months 2025-01". */
export function describeChoices(plan: StatedPlan): string {
  const { area, method, service, daypart, months, last, unserved, options, assumptions } = plan;
  const trips = {
    service,
    daypart,
    months: months && formatMonths(months),
    last: last && `${last.minutes}m before ${last.clock}`,
    unserved: unserved || null,
  };
  return Object.entries({ area, method, ...trips, ...options, ...assumptions })
    .flatMap(([name, value]) => (value === null || value === undefined ? [] : `${name} ${value}`))
    .join("; ");
}
