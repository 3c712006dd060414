import type { RejectedTrip } from "../../../topologies/records.ts";
import { unitsOf } from "../../cities/units.ts";
import type { Rule } from "../../trips/rules.ts";
import { queryOf } from "../address.ts";
import { current, type Page, useApi } from "../api.ts";
import { capitalized, cityTime, count, duration, orMissing } from "../format.ts";
import { type City, zoneName } from "../map/city.ts";
import { Section, Select } from "../parts/layout.tsx";
import { type Column, Table } from "../parts/table.tsx";

const EXAMPLES = 8;

function columnsOf(city: City) {
  const { distanceName, fromMiles } = unitsOf(city);
  const time = (ms: number) => cityTime(city, ms, { dateStyle: "medium", timeStyle: "medium" });
  const money = (cents: number) =>
    (cents / 100).toLocaleString("en-US", { style: "currency", currency: city.currency });
  const zone = (id: number) => zoneName(city, id);
  const column = <Value,>(
    heading: string,
    of: (trip: RejectedTrip) => Value | null,
    format: (value: Value) => string = String,
  ) => ({
    heading,
    ...(format === time && { kind: "number" as const }),
    cell: (trip: RejectedTrip) => orMissing(of(trip), format),
  });
  const lengthOf = ({ pickupTime, dropoffTime }: RejectedTrip) =>
    dropoffTime === null ? null : (dropoffTime - pickupTime!) / 1000;
  return {
    pickup: column("Pickup", (trip) => trip.pickupTime, time),
    dropoff: column("Drop-off", (trip) => trip.dropoffTime, time),
    duration: column("Duration", lengthOf, (seconds) => `${seconds < 0 ? "−" : ""}${duration(Math.abs(seconds))}`),
    from: column("From", (trip) => trip.pickupZone, zone),
    to: column("To", (trip) => trip.dropoffZone, zone),
    distance: column(
      capitalized(distanceName),
      (trip) => trip.miles,
      (miles) => fromMiles(miles).toFixed(2),
    ),
    passengers: column("Passengers", (trip) => trip.passengers),
    payment: column("Payment", (trip) => trip.payment),
    rateCode: column("Rate code", (trip) => trip.rateCode),
    fare: column("Fare", (trip) => trip.fareCents, money),
    total: column("Total", (trip) => trip.totalCents, money),
    cause: column("Cause", (trip) => trip.cause),
  } satisfies Record<string, Column<RejectedTrip>>;
}

/** What each rule rejects, and the fields that it looks at. */
const RULE_NOTES: Record<Rule, [meaning: string, ...fields: (keyof ReturnType<typeof columnsOf>)[]]> = {
  unreadable: ["The row could not be read as a trip.", "cause"],
  "outside-period": ["The pickup is over 24 hours outside its file's month, too early to be true, or in the future."],
  "negative-duration": ["The drop-off is before the pickup.", "dropoff", "duration"],
  "too-long": ["The trip lasts over 4 hours.", "dropoff", "duration"],
  refund: ["The total is below zero.", "total"],
  duplicate: ["The row equals an earlier row of its file.", "dropoff", "from", "to"],
  "missing-field": [
    "A field that this service should have is empty.",
    "dropoff",
    "distance",
    "fare",
    "total",
    "payment",
    "rateCode",
  ],
  "no-passengers": ["The trip has 0 passengers.", "passengers"],
  "unknown-zone": ["An end of the trip is in no known borough.", "from", "to"],
  "same-zone": ["Both ends are in one zone.", "from", "to"],
  payment: ["The payment is not by card or cash, and there was a charge.", "payment"],
  "rate-code": ["The rate code is 2, 3 or 4.", "rateCode"],
  "zero-fare": ["The fare is 0.", "fare"],
  "total-outlier": ["The total is over 3 standard deviations from the mean of its file.", "total"],
  "no-rider": ["The vehicle was empty, or only reserved.", "dropoff"],
};

export function Examples({ city, rules, rule }: { city: City; rules: Rule[]; rule: Rule }) {
  const answer = useApi<Page<RejectedTrip>>(`rejections${queryOf({ rule, limit: EXAMPLES })}`, 3000);
  const [meaning, ...fields] = RULE_NOTES[rule];
  const columns = columnsOf(city);
  return (
    <Section title="Examples of rejected trips" answers={[answer]}>
      <div class="controls">
        <Select label="Rule" name="rule" value={rule} choices={rules} labelOf={String} />
      </div>
      <p>{meaning}</p>
      <Table
        label="Rejected trips"
        rows={current(answer)?.items ?? []}
        columns={[
          ...fields.map((field) => columns[field]),
          columns.pickup,
          { heading: "File", kind: "id", cell: (trip) => trip.file },
          { heading: "Row", kind: "number", cell: (trip) => count(trip.row) },
        ]}
      />
    </Section>
  );
}
