import type { MonthTrips } from "../../results/months.ts";
import { totalsByKey } from "../../results/sums.ts";
import { formatMonths, isWithin, monthsIn, parseMonths } from "../../trips/month-ranges.ts";
import { change } from "../address.ts";
import { type Page, useApi } from "../api.ts";
import { counted, monthName } from "../format.ts";
import { Action, Notices, Select } from "./layout.tsx";
import { Strip } from "./strip.tsx";

const POLL_MS = 3000;

interface Months {
  /** Of all services, oldest first. */
  trips: Map<string, number>;
  notices: string[];
}

export function useMonths(): Months | undefined {
  const { data } = useApi<Page<MonthTrips> & { notices: string[] }>("months", POLL_MS);
  return data && { trips: totalsByKey(data.items.map(({ month, trips }) => [month, trips])), notices: data.notices };
}

/** The months in the address, as `--months` takes them. Anyone can edit an address, so invalid text counts as none. */
export function monthsChosenIn(address: URLSearchParams, name = "months"): string | undefined {
  const text = address.get(name) ?? "";
  try {
    parseMonths(text);
    return text;
  } catch {
    return undefined;
  }
}

export function describeMonths(text: string): string {
  return parseMonths(text)
    .map(({ first, last }) => (first === last ? monthName(first) : `${monthName(first)} to ${monthName(last)}`))
    .join(", ");
}

export function tripsIn({ trips }: Months, text: string | undefined): number {
  const ranges = text === undefined ? undefined : parseMonths(text);
  return [...trips].reduce((sum, [month, more]) => sum + (!ranges || isWithin(month, ranges) ? more : 0), 0);
}

interface RangeProps {
  months: Months;
  label: string;
  /** Its name in the address. */
  name: string;
  /** Undefined for all time. */
  value: string | undefined;
  /** Whether all time may be chosen. */
  isOptional?: boolean;
  /** What else a choice puts in the address. */
  alsoSet?: Record<string, string> | undefined;
}

export function MonthRange({ months, label, name, value, isOptional, alsoSet }: RangeProps) {
  const { trips } = months;
  const all = [...trips.keys()];
  const within = value === undefined ? all : all.filter((month) => isWithin(month, parseMonths(value)));
  const [first, last] = [within[0], within.at(-1)];
  const pick = (ends: string[], history?: "replace") =>
    change({ ...alsoSet, [name]: [...new Set(ends.sort())].join("..") }, history);
  const pickFirst = (month: string) => pick([month, last && last > month ? last : month]);
  const pickLast = (month: string) => pick([month, first && first < month ? first : month]);
  const end = { choices: all, labelOf: monthName };
  const calendar = all.length > 0 ? monthsIn([{ first: all[0]!, last: all.at(-1)! }]) : [];
  return (
    <fieldset class="months">
      <legend>
        {label}: {value ? describeMonths(value) : "all"}, {counted(tripsIn(months, value), "trip")} in all
      </legend>
      <Strip
        label={`${label}: trips by month`}
        bars={calendar.map((month) => ({
          title: `${monthName(month)}: ${counted(trips.get(month) ?? 0, "trip")}`,
          tick: monthName(month),
          value: trips.get(month) ?? 0,
          isChosen: within.includes(month),
        }))}
        onDrag={(from, to) => pick([calendar[from]!, calendar[to]!], from === to ? undefined : "replace")}
      />
      <div class="controls">
        <Select {...end} label="From" name={`${name}-from`} value={first} onChoose={pickFirst} />
        <Select {...end} label="To" name={`${name}-to`} value={last} onChoose={pickLast} />
        {isOptional && (
          <Action onClick={value ? () => change({ ...alsoSet, [name]: undefined }) : undefined}>All months</Action>
        )}
      </div>
    </fieldset>
  );
}

function gapNotices({ trips }: Months, value: string | undefined): string[] {
  const empty = value === undefined ? [] : monthsIn(parseMonths(value)).filter((month) => !trips.has(month));
  return empty.length > 0 ? [`There are no trips in ${describeMonths(formatMonths(empty))}.`] : [];
}

interface ChoiceProps extends Pick<RangeProps, "alsoSet"> {
  address: URLSearchParams;
  /** The server's notices about these months. They replace the page's own. */
  notices?: string[] | undefined;
}

/** Chooses the months that a page's figures cover. */
export function MonthChoice({ address, alsoSet, notices }: ChoiceProps) {
  const [months, value] = [useMonths(), monthsChosenIn(address)];
  if (!months) return <p class="soft">Loading the months…</p>;
  const [only] = months.trips.keys();
  return (
    <>
      {months.trips.size > 1 || (value && only) ? (
        <MonthRange months={months} label="Months" name="months" value={value} isOptional alsoSet={alsoSet} />
      ) : (
        <p class="soft">
          {only ? `Only ${monthName(only)} has trips.` : "No month has trips yet, so there is none to choose."}
        </p>
      )}
      <Notices of={notices ?? [...months.notices, ...gapNotices(months, value)]} />
    </>
  );
}
