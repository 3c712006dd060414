import { groupedBy } from "../../src/basics/grouped-by.ts";
import type { City } from "../../src/cities/city.ts";
import type { TripBlock } from "../../src/trips/block.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { RULES, type Rule } from "../../src/trips/rules.ts";
import { tripAt } from "../../src/trips/single-trips.ts";
import { NO_VALUES } from "../../src/trips/trip.ts";
import type { RejectedTrip, RejectedTrips } from "../records.ts";

export const EXAMPLES_PER_RULE = 1000;
// With texts cut to these lengths, a thousand trips fit one record.
export const MAX_FILE_BYTES = 120;
export const MAX_TEXT_BYTES = 64;
const MAX_CAUSE_BYTES = 200;

const NOTHING_READ = { service: null, pickupTime: null, ...NO_VALUES };

export function cut<Text extends string | null>(text: Text, maxBytes: number): Text {
  if (text === null || text.length * 3 <= maxBytes) return text;
  // Only its start is looked at: a block's thousands of trips may share a file name of megabytes.
  const start = text.slice(0, maxBytes + 1);
  if (Buffer.byteLength(start) <= maxBytes) return text;
  return `${Buffer.from(start).toString("utf8", 0, maxBytes - 6)}…` as Text;
}

export function rejectedTripAt(city: City, block: TripBlock, index: number): RejectedTrip {
  const trip = tripAt(city, block, index);
  return Object.assign(trip, {
    file: cut(block.textAt("file", index)!, MAX_FILE_BYTES),
    row: block.columns.row[index]!,
    cause: null,
    pickupTime: Number.isNaN(trip.pickupTime) ? null : trip.pickupTime,
    driver: cut(trip.driver, MAX_TEXT_BYTES),
    taxi: cut(trip.taxi, MAX_TEXT_BYTES),
    vendor: cut(trip.vendor, MAX_TEXT_BYTES),
    base: cut(trip.base, MAX_TEXT_BYTES),
  });
}

export function undecodableTrip(file: string, row: number, cause: string): RejectedTrip {
  return { ...NOTHING_READ, file: cut(file, MAX_FILE_BYTES), row, cause: cut(cause, MAX_CAUSE_BYTES) };
}

const contentOf = (trip: RejectedTrip) => JSON.stringify(trip, Object.keys(NOTHING_READ));

function byFileAndRow(a: RejectedTrip, b: RejectedTrip): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  // Two files may share a name, and the order must not depend on which came first.
  return a.row - b.row || (contentOf(a) < contentOf(b) ? -1 : 1);
}

/** The first thousand by file name and row, which are the same in whatever order they were met. */
export function firstExamples(trips: RejectedTrip[]): RejectedTrip[] {
  return trips.sort(byFileAndRow).slice(0, EXAMPLES_PER_RULE);
}

/** `examples` without one equal trip for each of `others`. */
export function examplesLess(examples: RejectedTrip[], others: RejectedTrip[]): RejectedTrip[] {
  const identityOf = (trip: RejectedTrip) => `${trip.row} ${trip.file} ${contentOf(trip)}`;
  const unmatched = groupedBy(others, identityOf);
  return examples.filter((trip) => unmatched(identityOf(trip)).pop() === undefined);
}

/** The rows that each rule has rejected, for the rules that have any. */
export function rejectedByRule({ rejected, ruleOf }: LocatedBlock): [Rule, number[]][] {
  const byRule = RULES.map((rule): [Rule, number[]] => [rule, []]);
  for (let index = 0; index < rejected.length; index++) byRule[ruleOf[rejected[index]!]!]![1].push(rejected[index]!);
  return byRule.filter(([, rows]) => rows.length > 0);
}

/** The first trips of each rule among those that it is given. A later one cannot be among the first of all. */
export class Examples {
  private readonly byRule = new Map<Rule, { trips: RejectedTrip[]; last?: RejectedTrip | undefined }>();

  constructor(private readonly city: City) {}

  /** It makes an object only of a row that may be among the first. */
  addRows(rule: Rule, block: TripBlock, rows: number[]): void {
    const files = block.texts.file.map((file) => cut(file, MAX_FILE_BYTES));
    for (const at of rows) {
      const [file, last] = [files[block.columns.file[at]!]!, this.byRule.get(rule)?.last];
      const mayBeFirst = !last || (file === last.file ? block.columns.row[at]! <= last.row : file < last.file);
      if (mayBeFirst) this.add(rule, rejectedTripAt(this.city, block, at));
    }
  }

  add(rule: Rule, trip: RejectedTrip): void {
    const found = this.byRule.get(rule) ?? this.byRule.set(rule, { trips: [] }).get(rule)!;
    if (found.trips.push(trip) < 2 * EXAMPLES_PER_RULE) return;
    found.trips = firstExamples(found.trips);
    found.last = found.trips.at(-1);
  }

  /** Gives them, and starts afresh. */
  take(): RejectedTrips[] {
    const all = [...this.byRule].map(([rule, { trips }]) => ({ rule, trips: firstExamples(trips) }));
    this.byRule.clear();
    return all;
  }
}
