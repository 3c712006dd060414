// The last hour by the stream's clock, and the day before it to drag through.

import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { change } from "../address.ts";
import { type Page, useApi } from "../api.ts";
import { cityTime, counted } from "../format.ts";
import type { City } from "../map/city.ts";
import { Flows } from "../map/flows.tsx";
import { ShadedMap } from "../map/zone-map.tsx";
import type { PageProps, Pair } from "../page.ts";
import { Action, Empty, Notices, Section, Waiting } from "../parts/layout.tsx";
import { Strip } from "../parts/strip.tsx";
import {
  dayOf,
  FIRST_HOUR,
  instantOf,
  LAST_HOUR,
  type Snapshot,
  snapshotOf,
  WINDOW_MS,
  WINDOWS_PER_HOUR,
  type Windows,
} from "./overview-day.ts";
import { BusiestPairs, FlowsWithin, flowsOf, MAP_HEIGHT_PX, pairsPathOf } from "./overview-flows.tsx";

const POLL_MS = 700;
/** Safari refuses more than 100 changes of the address in 30 seconds. */
const PLAY_STEP_MS = 350;

export function Present({ address, city }: PageProps) {
  const answer = useApi<Windows>("windows", POLL_MS);
  const { data } = answer;
  if (!data) return <Waiting answer={answer} />;
  return (
    <>
      <Notices of={data.notices} />
      {data.clock ? (
        <Day address={address} city={city} windows={data} />
      ) : (
        <Empty>No window has trips yet, so there is no last hour.</Empty>
      )}
    </>
  );
}

/** The hour in the address, and the controls that move it. From Play until Now, the day is a snapshot. */
function usePlayer(address: URLSearchParams, live: ReturnType<typeof dayOf>) {
  const [snapshot, setSnapshot] = useState<Snapshot>();
  const [isPlaying, setPlaying] = useState(false);
  /** Counts the pauses. A step or a snapshot that was begun before the last one must not undo the click. */
  const pauses = useRef(0);
  useEffect(() => () => void pauses.current++, []);
  const day = snapshot ?? live;
  const wantedMs = Date.parse(address.get("at") ?? "");
  const wanted = day.endsMs.findIndex((ms) => ms >= wantedMs);
  const oldestOf = (some: Snapshot | undefined) => some?.oldest ?? FIRST_HOUR;
  const at = wanted < 0 ? LAST_HOUR : Math.max(oldestOf(snapshot), wanted);

  function show({ endsMs }: typeof live, hour: number): void {
    change({ at: hour < LAST_HOUR ? instantOf(endsMs[Math.max(FIRST_HOUR, hour)]!) : undefined }, "replace");
  }
  function pauseAt(hour: number): void {
    pauses.current++;
    setPlaying(false);
    if (hour >= LAST_HOUR) setSnapshot(undefined);
    show(day, hour);
  }
  async function play(): Promise<void> {
    const begun = pauses.current;
    setPlaying(true);
    const still = snapshot ?? (await snapshotOf(live).catch(() => undefined));
    // The page already has a notice that the server is away.
    if (!still) return setPlaying(false);
    const first = at < LAST_HOUR ? at : day.windows.findIndex((window) => window);
    for (let hour = Math.max(first, oldestOf(still)); hour < LAST_HOUR && pauses.current === begun; hour++) {
      setSnapshot(still);
      show(still, hour);
      await new Promise((done) => setTimeout(done, PLAY_STEP_MS));
    }
    if (pauses.current === begun) pauseAt(LAST_HOUR);
  }
  const hasExpired = wantedMs < day.endsMs[oldestOf(snapshot)]!;
  return { day, at, hasExpired, pairs: snapshot?.pairs.get(at), isPlaying, play, pauseAt };
}

function Day({ address, city, windows: all }: { address: URLSearchParams; city: City; windows: Windows }) {
  const live = useMemo(() => dayOf(city, all), [city, all]);
  const { day, at, hasExpired, pairs, isPlaying, play, pauseAt } = usePlayer(address, live);
  const { endsMs, windows, pickupsOfHours, scale } = day;
  const isNow = at === LAST_HOUR;
  const until = isNow ? undefined : instantOf(endsMs[at]!);
  const polled = useApi<Page<Pair>>(pairs ? undefined : pairsPathOf({ last: "1h", until }));
  const flows = flowsOf(city, pairs ? { data: pairs, isCurrent: true, error: undefined, isLost: false } : polled);

  const time = (ms: number) => cityTime(city, ms, { hour: "2-digit", minute: "2-digit" });
  const startMs = endsMs[at]! - WINDOWS_PER_HOUR * WINDOW_MS;
  const hourName = `${cityTime(city, startMs, { weekday: "short", day: "numeric", month: "short" })}, ${time(startMs)} to ${time(endsMs[at]!)}`;
  const pickups = pickupsOfHours[at]!;
  const trips = [...pickups.values()].reduce((sum, more) => sum + more, 0);
  const when = isNow ? ", last hour" : ", that hour";
  const remark = hasExpired
    ? "The chosen hour has expired, and this is the oldest."
    : pairs
      ? `The day is held as it was at ${time(endsMs[LAST_HOUR]!)}, until you go back to Now.`
      : "The colours are the same for the whole day.";
  return (
    <div class="columns">
      <Section
        title={isNow ? "Pickups in the last hour" : "Pickups in an earlier hour"}
        note={`${hourName}: ${counted(trips, "trip")}${isNow ? " so far. Its last 15 minutes may still be filling" : ""}. ${remark}`}
      >
        <ShadedMap
          city={city}
          label="Map of an hour's pickups by zone"
          choices={hourName}
          values={pickups}
          scale={scale}
          maxHeight={MAP_HEIGHT_PX - 130}
        >
          <Flows flows={flows.between} widestPx={2} />
        </ShadedMap>
        <Strip
          label="Trips in each 15 minutes of the last 24 hours"
          bars={endsMs.map((endMs, index) => {
            const [start, value] = [time(endMs - WINDOW_MS), windows[index]?.trips ?? 0];
            const isChosen = index <= at && index > at - WINDOWS_PER_HOUR;
            const tick = start.endsWith(":00") ? start : undefined;
            const title = `${start}: ${counted(value, "trip")}${index === LAST_HOUR ? " so far" : ""}`;
            return { title, tick, value, isChosen };
          })}
          onDrag={(_, to) => pauseAt(to + 1)}
        />
        <div class="controls player">
          <Action onClick={isPlaying ? () => pauseAt(at) : play}>{isPlaying ? "Pause" : "Play the day"}</Action>
          <input
            type="range"
            aria-label="The hour shown"
            aria-valuetext={hourName}
            min={FIRST_HOUR}
            max={LAST_HOUR}
            value={at}
            onInput={(event) => pauseAt(event.currentTarget.valueAsNumber)}
          />
          <Action onClick={isNow ? undefined : () => pauseAt(LAST_HOUR)}>Now</Action>
        </div>
      </Section>
      <div>
        <FlowsWithin city={city} choices={hourName} flows={flows} when={when} />
        <BusiestPairs flows={flows} when={when} />
      </div>
    </div>
  );
}
