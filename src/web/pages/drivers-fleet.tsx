import type { FleetReport } from "../../results/fleet.ts";
import { chosen, queryOf } from "../address.ts";
import { current, SLOW_POLL_MS, useApi } from "../api.ts";
import { cityTime, count, counted, orMissing, percent } from "../format.ts";
import type { PageProps } from "../page.ts";
import { Lines } from "../parts/charts.tsx";
import { csvOfRows, Download } from "../parts/download.tsx";
import { Empty, Figure, Notices, Section, ServiceSelect, servicesOf, Waiting } from "../parts/layout.tsx";
import { monthsChosenIn } from "../parts/months.tsx";

const LINES = { Needed: "meanVehiclesNeeded", Used: "meanVehiclesUsed" } as const;

export function Fleet(props: PageProps) {
  const { address, city } = props;
  const [service, months] = [chosen(address, "service", city.services), monthsChosenIn(address)];
  const answer = useApi<FleetReport>(`fleet${queryOf({ service, months })}`, SLOW_POLL_MS);
  const fleet = current(answer);
  const { overall, peak, byHour = [] } = fleet ?? {};
  const series = Object.entries(LINES).flatMap(([name, field]) => {
    const meanAt = (hour: number) => byHour.find((row) => row.hour === hour)?.[field] ?? Number.NaN;
    const points = Array.from({ length: 24 }, (_, hour): [number, number] => [hour, meanAt(hour)]);
    return points.some(([, mean]) => mean >= 0) ? { name, points } : [];
  });
  const makeCsv = () =>
    csvOfRows(byHour, [
      ["hour", (row) => row.hour],
      ["hours", (row) => row.hours],
      ["trips", (row) => row.trips],
      ["mean_vehicles_needed", (row) => row.meanVehiclesNeeded],
      ["mean_vehicles_used", (row) => row.meanVehiclesUsed],
      ["best_utilization", (row) => row.bestUtilization],
    ]);
  return (
    <Section
      title="The fleet that the trips need"
      note="The fewest vehicles that could serve each hour's trips, if every trip were known in advance."
      answers={[answer]}
    >
      {!fleet && <Waiting answer={answer} />}
      {fleet?.hasFleet === false && (
        <Empty>
          No hour has been solved. To see this, run with <code>--fleet</code>.
        </Empty>
      )}
      {answer.data?.hasFleet && (
        <div class="controls">
          <ServiceSelect value={service} choices={servicesOf(props)} none="All" />
          <Download label="the fleet as CSV" name={["fleet", service, months]} make={overall ? makeCsv : undefined} />
        </div>
      )}
      <Notices
        of={[
          ...(fleet?.notices ?? []),
          !!fleet?.leftOutTrips &&
            `This leaves out ${counted(fleet.leftOutTrips, "trip")} with no duration, or no zone at an end.`,
        ]}
      />
      {fleet?.hasFleet && !overall && <Empty>None of the chosen trips can be counted.</Empty>}
      {overall && (
        <>
          <dl class="figures">
            <Figure label="Vehicles needed" value={count(overall.meanVehiclesNeeded)}>
              in a mean hour
            </Figure>
            <Figure label="Vehicles used" value={orMissing(overall.meanVehiclesUsed, count)}>
              {overall.meanVehiclesUsed === null ? "Not all trips have an id" : "in a mean hour"}
            </Figure>
            <Figure label="Needed at the peak" value={orMissing(peak?.vehiclesNeeded, count)}>
              {peak && cityTime(city, Date.parse(peak.hourStart), { dateStyle: "medium", timeStyle: "short" })}
            </Figure>
            <Figure label="Best utilization" value={percent(overall.bestUtilization)}>
              of the needed vehicles
            </Figure>
          </dl>
          <Lines across="Hour of pickup" measure="Mean vehicles" series={series} hasDots />
        </>
      )}
    </Section>
  );
}
