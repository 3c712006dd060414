// The figures at the head of the Overview, which say how the trips are coming in.

import { useEffect, useRef, useState } from "preact/hooks";
import type { ReplayState } from "../../results/replays.ts";
import { cityTime, count, duration, MISSING, orMissing, percent } from "../format.ts";
import type { PageProps } from "../page.ts";
import { Figure, Status } from "../parts/layout.tsx";
import { describeMonths, monthsChosenIn, tripsIn, useMonths } from "../parts/months.tsx";

const SAMPLE_MS = 1000;
const RATE_SAMPLES = 6;

/** The replay that committed last. One that is resumed may have begun before others. */
export const activeReplayOf = (replays: ReplayState[] | undefined) =>
  replays?.toSorted((a, b) => b.updatedAt - a.updatedAt)[0];

export function StreamFigures(props: PageProps) {
  const { address, counts, readTrips, lag, replays } = props;
  const accepted = counts.get("accepted")?.trips ?? 0;
  const read = readTrips ?? 0;
  const rate = useRate(lag && readTrips);
  const [months, chosenMonths] = [useMonths(), monthsChosenIn(address)];
  return (
    <dl class="figures">
      <Clock {...props} />
      <Progress replay={activeReplayOf(replays)} />
      <Figure label="Rate" value={orMissing(rate, count)}>
        trips read a second
      </Figure>
      {chosenMonths ? (
        <Figure label="Trips accepted" value={orMissing(months && tripsIn(months, chosenMonths), count)}>
          in {describeMonths(chosenMonths)}
        </Figure>
      ) : (
        <Figure label="Trips accepted" value={count(accepted)}>
          of {count(read)} read
        </Figure>
      )}
      <Figure label="Trips rejected" value={count(read - accepted)}>
        {percent(read - accepted, read)}
        {chosenMonths && ", in all months"}
      </Figure>
      <Figure label="Lag" value={lag ? duration(lag.secondsBehind) : MISSING}>
        {lag && <Status status={lag.status} />}
        {lag && `, ${count(lag.tripsWaiting)} trips waiting`}
      </Figure>
    </dl>
  );
}

/** How fast a total has grown in the last few seconds. It begins anew after a time when the total was not known. */
function useRate(total: number | undefined): number | undefined {
  const newest = useRef(total);
  newest.current = total;
  const [samples, setSamples] = useState<{ atMs: number; total: number }[]>([]);
  useEffect(() => {
    const timer = setInterval(() => {
      const sample = { atMs: performance.now(), total: newest.current! };
      setSamples((before) => (sample.total === undefined ? [] : [...before, sample].slice(-RATE_SAMPLES)));
    }, SAMPLE_MS);
    return () => clearInterval(timer);
  }, []);
  const [first, last] = [samples[0]!, samples.at(-1)!];
  if (total === undefined || first === last) return undefined;
  return Math.max(0, (1000 * (last.total - first.total)) / (last.atMs - first.atMs));
}

/** A paced replay has a clock of its own, which is finer than the stream's. */
function Clock({ city, replays, lag }: PageProps) {
  const replay = activeReplayOf(replays);
  const isPaced = replay?.speed && replay.sending;
  const ms = isPaced ? replay.clock : lag?.clock && Date.parse(lag.clock);
  return (
    <Figure
      label={isPaced ? "Replay's clock" : "Stream's clock"}
      value={ms ? cityTime(city, ms, { weekday: "short", hour: "2-digit", minute: "2-digit" }) : MISSING}
    >
      {ms ? cityTime(city, ms, { dateStyle: "long" }) : undefined}
    </Figure>
  );
}

function Progress({ replay }: { replay: ReplayState | undefined }) {
  if (!replay) return <Figure label="Replay" value="None yet" />;
  const { sentTrips, expectedTrips, finished, sending } = replay;
  return (
    <Figure label="Progress" value={finished ? "Finished" : percent(sentTrips, expectedTrips)}>
      {finished || sending ? (
        <progress aria-label="The replay's progress" value={finished ? 1 : sentTrips / (expectedTrips || 1)} />
      ) : (
        "Not sending: interrupted, or waiting"
      )}
    </Figure>
  );
}
