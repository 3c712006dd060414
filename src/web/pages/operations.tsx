import { Fragment } from "preact";
import type { PartitionLag, TopologyLag } from "../../results/monitor/lag.ts";
import type { LagSample } from "../../results/monitor/lag-history.ts";
import { RULES } from "../../trips/rules.ts";
import { chosen } from "../address.ts";
import { SLOW_POLL_MS, useApi } from "../api.ts";
import { count, duration, MISSING } from "../format.ts";
import type { PageProps } from "../page.ts";
import { Bars, Lines } from "../parts/charts.tsx";
import { Empty, Section, Status, Waiting } from "../parts/layout.tsx";
import { Table } from "../parts/table.tsx";
import { Examples } from "./operations-rejected.tsx";
import { LAG_COLUMNS, Sources } from "./operations-sources.tsx";

/** Samples further apart than this had an outage between them, and the curve breaks. */
const GAP_MS = 12_000;

export function Operations(props: PageProps) {
  const { address, city, counts, lag } = props;
  const rules = RULES.filter((rule) => counts.has(rule)).sort((a, b) => counts.get(b)!.trips - counts.get(a)!.trips);
  return (
    <>
      <h1>How the stream is running</h1>
      <Section
        title="The topologies"
        note="Each stands after those that feed it. A record may hold thousands of trips."
      >
        {lag ? <Flow topologies={lag.topologies} /> : <Empty>Their state is not known just now.</Empty>}
      </Section>
      <Sources {...props} />
      <div class="columns">
        <Section
          title="Lag over time"
          note="The age of the oldest record not yet processed, for the last hour that the server has run."
        >
          <LagChart />
        </Section>
        <Section title="Rejections by rule" note="In all months.">
          {rules.length > 0 ? (
            <Bars
              dimension="Rule"
              measure="Trips"
              format={count}
              bars={rules.map((rule) => ({ label: rule, value: counts.get(rule)!.trips }))}
            />
          ) : (
            <Empty>No trip has been rejected.</Empty>
          )}
        </Section>
      </div>
      {rules.length > 0 && <Examples city={city} rules={rules} rule={chosen(address, "rule", rules) ?? rules[0]!} />}
      {lag && (
        <Section title="Partitions and their owners">
          <Table<PartitionLag & { topology: string }>
            label="Partitions"
            rows={lag.topologies.flatMap(({ topology, partitions }) =>
              partitions.map((partition) => ({ topology, ...partition })),
            )}
            columns={[
              { heading: "Topology", cell: (row) => row.topology },
              { heading: "Topic", cell: (row) => row.topic },
              ...LAG_COLUMNS,
              { heading: "Owner", cell: (row) => row.owner ?? MISSING },
            ]}
          />
        </Section>
      )}
    </>
  );
}

function LagChart() {
  const answer = useApi<{ now: number; samples: LagSample[] }>("lag/history", SLOW_POLL_MS);
  const samples = answer.data?.samples;
  if (!samples) return <Waiting answer={answer} />;
  if (samples.length === 0) return <Empty>The server has only just started.</Empty>;
  const topologies = [...new Set(samples.flatMap(({ secondsBehind }) => Object.keys(secondsBehind)))];
  const agoMs = (at: number) => at - answer.data!.now;
  const [unit, unitMs] = agoMs(samples[0]!.at) < -300_000 ? ["Minutes", 60_000] : ["Seconds", 1000];
  return (
    <Lines
      across={`${unit} before now`}
      measure="Seconds behind"
      domain={[Math.min(-60_000, agoMs(samples[0]!.at)) / unitMs, 0]}
      series={topologies.map((name) => ({
        name,
        points: samples.flatMap(({ at, secondsBehind }, index): [number, number][] => {
          const point: [number, number] = [agoMs(at) / unitMs, secondsBehind[name] ?? 0];
          return at - (samples[index - 1]?.at ?? at) > GAP_MS ? [[point[0], Number.NaN], point] : [point];
        }),
      }))}
    />
  );
}

/** Each topology stands one step after the last that feeds it. */
function stepsOf(topologies: TopologyLag[]): TopologyLag[][] {
  const stepOf = (name: string): number =>
    Math.max(0, ...topologies.filter(({ feeds }) => feeds.includes(name)).map(({ topology }) => stepOf(topology) + 1));
  const steps: TopologyLag[][] = [];
  for (const one of topologies) steps[stepOf(one.topology)] = [...(steps[stepOf(one.topology)] ?? []), one];
  return steps;
}

function Flow({ topologies }: { topologies: TopologyLag[] }) {
  return (
    <div class="stages">
      {stepsOf(topologies).map((step, index) => (
        <Fragment key={index}>
          {index > 0 && (
            <span class="arrow" aria-hidden="true">
              →
            </span>
          )}
          <ul>
            {step.map(({ topology, feeds, status, recordsPerSecond, secondsBehind }) => (
              <li key={topology}>
                <h3>
                  {topology} <Status status={status} />
                </h3>
                <div class="soft">
                  {count(recordsPerSecond)} records a second · {duration(secondsBehind)} behind
                </div>
                {feeds.length > 0 && <div class="soft">Feeds {feeds.join(", ")}</div>}
              </li>
            ))}
          </ul>
        </Fragment>
      ))}
    </div>
  );
}
