import { type City, perCity, WHOLE_CITY } from "../cities/city.ts";
import { boroughOfZone, placeOfZone, zoneById } from "../cities/places.ts";
import { linkMetres } from "../cities/zones/gazetteer.ts";
import type { Graph } from "./graph.ts";
import { type Network, networkOf } from "./network.ts";

export const areasOf = (city: City) => [...city.plannedBoroughs, WHOLE_CITY];

export const describeArea = (area: string) => (area === WHOLE_CITY ? "the city" : area);

const slugsOf = perCity((city) => {
  const slugs = new Map([[WHOLE_CITY, WHOLE_CITY]]);
  for (const borough of city.plannedBoroughs) {
    const words = borough.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["area"];
    const stem = [...words.join("-")].slice(0, 50).join("");
    const taken = [...slugs.values()];
    let slug = stem;
    for (let nth = 2; taken.includes(slug); nth++) slug = `${stem}-${nth}`;
    slugs.set(borough, slug);
  }
  return slugs;
});

/** An area's name in folders and addresses: "staten-island". No two areas share one, and none can leave its folder. */
export const areaSlug = (city: City, area: string) => slugsOf(city).get(area)!;

const networksOf = perCity(() => new Map<string, Network>());

/** Computed on first use and then shared, since the compactor plans the same areas again and again. */
export function areaNetwork(city: City, area: string): Network {
  // A city with one borough and no added links, such as bridges, has the same network as that borough.
  if (area !== WHOLE_CITY && city.plannedBoroughs.length === 1 && city.links.length === 0)
    return areaNetwork(city, WHOLE_CITY);
  const networks = networksOf(city);
  const network = networks.get(area) ?? networkOf(graphOf(city, area));
  networks.set(area, network);
  return network;
}

/** Unlike a network, it keeps the zones that the rest cannot reach. */
export function graphOf(city: City, area: string): Graph {
  const boroughs = area === WHOLE_CITY ? city.plannedBoroughs : [area];
  const crossings = area === WHOLE_CITY ? city.links : [];
  const inArea = (id: number) => boroughs.includes(boroughOfZone(city, id));
  const acrossFrom = (id: number) => crossings.flatMap(([a, b]) => (a === id ? [b] : b === id ? [a] : []));
  return new Map(
    city.zones
      .filter((zone) => inArea(zone.id))
      .map((zone) => [
        placeOfZone(city, zone.id)!,
        [...new Set([...zone.neighbours.filter(inArea), ...acrossFrom(zone.id)])].map((id) => ({
          to: placeOfZone(city, id)!,
          // A zone that surrounds another may have the same centre.
          metres: Math.max(1, linkMetres(zone, zoneById(city, id)!)),
        })),
      ]),
  );
}
