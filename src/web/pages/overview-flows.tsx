import { queryOf } from "../address.ts";
import { type Answer, latest, type Page } from "../api.ts";
import { counted } from "../format.ts";
import type { City } from "../map/city.ts";
import { Flows, zonesOf } from "../map/flows.tsx";
import { ZoneMap } from "../map/zone-map.tsx";
import type { Pair } from "../page.ts";
import { Empty, Section, Waiting } from "../parts/layout.tsx";
import { PairTable } from "../parts/table.tsx";
import { areaFill } from "./plan-choices.tsx";

export const MAP_HEIGHT_PX = 560;
const TOP_PAIRS = 10;
/** Enough to reach the busiest flows between boroughs, which rank far below those within the busiest. */
const PAIRS = 500;
const FLOWS_BETWEEN = 8;
const FLOWS_WITHIN = 20;

export const pairsPathOf = (span: Record<string, string | undefined>) => `pairs${queryOf({ ...span, limit: PAIRS })}`;

export function flowsOf(city: City, answer: Answer<Page<Pair>>) {
  const all = latest(answer)?.items;
  const known = all?.filter((pair) => city.zones.has(pair.pickupZone) && city.zones.has(pair.dropoffZone));
  const flows = known?.filter((pair) => pair.pickupZone !== pair.dropoffZone) ?? [];
  const boroughOf = (zone: number) => city.zones.get(zone)!.borough;
  const isLocal = (pair: Pair) => boroughOf(pair.pickupZone) === boroughOf(pair.dropoffZone);
  const between = flows.filter((pair) => !isLocal(pair)).slice(0, FLOWS_BETWEEN);
  const local = flows.filter(isLocal);
  const closeUp = local[0] && boroughOf(local[0].pickupZone);
  const within = local.filter((pair) => boroughOf(pair.pickupZone) === closeUp).slice(0, FLOWS_WITHIN);
  const offMap =
    all?.filter((pair) => !known!.includes(pair) && pair.trips > (known![TOP_PAIRS - 1]?.trips ?? 0)) ?? [];
  return { answer, known, offMap, between, closeUp, within };
}

interface Props {
  flows: ReturnType<typeof flowsOf>;
  /** Follows the title. */
  when?: string;
}

export function FlowsWithin({ city, flows, when = "", choices }: Props & { city: City; choices: string }) {
  const { answer, closeUp, within } = flows;
  return (
    <Section
      title={`The busiest flows within ${closeUp ?? "a borough"}${when}`}
      answers={[answer]}
      note="Wider arcs carry more trips. Each bends to its right."
    >
      {closeUp ? (
        <ZoneMap
          key={closeUp}
          choices={choices}
          legend={[{ colour: "var(--flow)", label: `The widest arc is ${counted(within[0]!.trips, "trip")}` }]}
          city={city}
          label={`Map of the busiest flows within ${closeUp}`}
          framed={zonesOf(within).sort()}
          maxHeight={MAP_HEIGHT_PX}
          fillOf={areaFill(closeUp)}
          hasOwnNames
        >
          <Flows flows={within} widestPx={7} isNamed />
        </ZoneMap>
      ) : (
        <Empty>None of these trips goes between two of its zones.</Empty>
      )}
    </Section>
  );
}

export function BusiestPairs({ flows: { answer, known, offMap }, when = "" }: Props) {
  const [busiest] = offMap;
  const note =
    busiest &&
    `This leaves out ${counted(offMap.length, "pair")} with an end off the map, such as ${busiest.pickupName} to ${busiest.dropoffName}, with ${counted(busiest.trips, "trip")}.`;
  return (
    <Section title={`Busiest pairs${when}`} note={note} answers={[answer]}>
      {!known && <Waiting answer={answer} />}
      {known?.length === 0 && <Empty>None of these trips has a zone at both ends.</Empty>}
      {known && known.length > 0 && <PairTable label="Busiest pairs" pairs={known.slice(0, TOP_PAIRS)} />}
    </Section>
  );
}
