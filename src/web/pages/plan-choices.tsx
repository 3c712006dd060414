// What the Routes and Draw pages share: which trips a plan is for.

import type { ComponentChildren } from "preact";
import { WHOLE_CITY } from "../../cities/city.ts";
import { areasOf } from "../../planning/areas.ts";
import { LOW_EFFORT } from "../../planning/options.ts";
import type { TransitLine } from "../../planning/transit/transit.ts";
import { DAYPARTS } from "../../trips/dayparts.ts";
import { chosen, wholeNumberIn } from "../address.ts";
import { useApi } from "../api.ts";
import type { City, MapZone } from "../map/city.ts";
import type { PageProps } from "../page.ts";
import { Notices, NumberField, Select, ServiceSelect, servicesOf } from "../parts/layout.tsx";
import { MonthChoice, monthsChosenIn } from "../parts/months.tsx";

export const REPLAN_MS = 3000;
const LAST_SPANS = ["1h", "3h", "6h", "12h", "24h"];

const isIn = (area: string, { borough }: MapZone) => area === WHOLE_CITY || borough === area;

export function zonesIn(city: City, area: string): number[] {
  return [...city.zones.values()].filter((zone) => isIn(area, zone)).map(({ id }) => id);
}

/** Colours an area's zones on a map, and fades the rest. */
export const areaFill = (area: string) => (zone: MapZone) => (isIn(area, zone) ? "var(--land)" : "var(--wash)");

/** The chosen trips and buses, as parameters for the API. The last hours cannot be split by service, daypart or month. */
export function usePlanChoices({ address, city }: PageProps) {
  const today = useApi<{ lines: TransitLine[] }>("transit", 60_000).data?.lines;
  const area = chosen(address, "area", areasOf(city.about)) ?? city.defaultArea;
  const last = chosen(address, "last", LAST_SPANS);
  const trips = last
    ? { last }
    : {
        service: chosen(address, "service", city.services),
        daypart: chosen(address, "daypart", DAYPARTS),
        months: monthsChosenIn(address),
      };
  // The choice is dropped only once the server has said that it has no transit. Before that, the wrong plan would show.
  const unserved = today?.length === 0 ? undefined : chosen(address, "unserved", ["true"]);
  const query = { ...trips, area, unserved, vehicles: wholeNumberIn(address, "vehicles") };
  return { today: today ?? [], trips, query };
}

interface ControlsProps extends PageProps {
  choices: ReturnType<typeof usePlanChoices>;
  /** Those of the plan, once there is one. */
  notices: string[] | undefined;
  children: ComponentChildren;
}

export function PlanControls(props: ControlsProps) {
  const { address, city, choices, notices, children } = props;
  const { area, last, service, daypart, unserved } = choices.query;
  return (
    <>
      <div class="controls">
        <NumberField address={address} label="Buses" name="vehicles" none="As needed" />
        {children}
        <Select label="Area" name="area" value={area} choices={areasOf(city.about)} />
        <Select
          label="Time"
          name="last"
          value={last}
          choices={LAST_SPANS}
          none="Months"
          labelOf={(span) => `Last ${span.replace("h", " h")}`}
        />
        {!last && <ServiceSelect value={service} choices={servicesOf(props)} none="All" />}
        {!last && <Select label="Daypart" name="daypart" value={daypart} choices={DAYPARTS} none="All" />}
        {choices.today.length > 0 && (
          <Select
            label="Trips"
            name="unserved"
            value={unserved}
            choices={["true"]}
            none="All"
            labelOf={() => "With no one-seat ride"}
          />
        )}
      </div>
      {last ? <Notices of={notices} /> : <MonthChoice address={address} notices={notices} />}
    </>
  );
}

export const effortIn = (address: URLSearchParams) => chosen(address, "effort", [1]) ?? LOW_EFFORT;

export function EffortControl({ address }: { address: URLSearchParams }) {
  const value = chosen(address, "effort", [1]);
  return <Select label="Search" name="effort" value={value} choices={[1]} none="Quick" labelOf={() => "Thorough"} />;
}
