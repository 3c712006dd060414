import { boroughOfZone, linkMetres, ZONES, zoneById } from "../zones/gazetteer.ts";
import type { Graph } from "./graph.ts";
import { type Network, networkOf } from "./network.ts";

/** EWR is a single zone, so there is nothing to plan in it. */
export const AREAS = ["Manhattan", "Bronx", "Brooklyn", "Queens", "Staten Island"] as const;
export type Area = (typeof AREAS)[number];

/** An area's name in folders and addresses: "staten-island". */
export function areaSlug(area: Area): string {
  return area.toLowerCase().replaceAll(" ", "-");
}

const networks = new Map<Area, Network>();

/** Computed on first use and then shared, since the compactor plans the same areas again and again. */
export function areaNetwork(area: Area): Network {
  const network = networks.get(area) ?? networkOf(graphOf(area));
  networks.set(area, network);
  return network;
}

function graphOf(area: Area): Graph {
  const inArea = (id: number) => boroughOfZone(id) === area;
  return new Map(
    ZONES.filter((zone) => inArea(zone.id)).map((zone) => [
      zone.id,
      zone.neighbours.filter(inArea).map((to) => ({ to, metres: linkMetres(zone, zoneById(to)!) })),
    ]),
  );
}
