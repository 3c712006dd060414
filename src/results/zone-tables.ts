import type { City } from "../cities/city.ts";
import { codeOfZone, zoneAt, zoneById } from "../cities/places.ts";
import { linkMetres } from "../cities/zones/gazetteer.ts";
import { centreOf } from "../cities/zones/geometry.ts";
import type { Outline } from "../cities/zones/outlines.ts";
import { csv, type DataTable, tsv } from "../files/text-tables.ts";
import type { Files } from "../files/write.ts";
import { areaNetwork } from "../planning/areas.ts";
import { sumOf } from "./sums.ts";

export function boroughProfiles(city: City) {
  return city.boroughs.slice(0, -1).map((borough) => {
    const zones = city.zones.filter((zone) => zone.borough === borough);
    const places = city.plannedBoroughs.includes(borough) ? areaNetwork(city, borough).connected : [];
    const connected = places.map((place) => zoneAt(city, place).id);
    const isolated = zones.map(({ id }) => id).filter((id) => !connected.includes(id));
    const squareMetres = sumOf(zones, (zone) => zone.squareMetres);
    return { borough, zones, connected, isolated, squareMetres };
  });
}

/** Each link once, from the lower id. */
export function linksOf(city: City): [zone: number, neighbour: number, metres: number][] {
  return city.zones.flatMap((zone) =>
    zone.neighbours
      .filter((id) => id > zone.id)
      .map((id): [number, number, number] => [zone.id, id, linkMetres(zone, zoneById(city, id)!)]),
  );
}

/** What the numbers in all other tables stand for. */
export function zonesTable({ zones }: City): DataTable {
  return {
    columns: { zone: "integer", id: "id", name: "text", borough: "text" },
    rows: [zones.map((zone) => [zone.id, codeOfZone(zone), zone.name, zone.borough])],
  };
}

/** The tables of `hailstream zones`, by file name. Only the profile needs outlines. */
export function zoneTables(city: City, outlines: Outline[] | undefined): Files {
  const boroughs = boroughProfiles(city);
  const idsTable = (list: "connected" | "isolated") =>
    tsv(
      ["borough", "location_ids"],
      boroughs.filter((one) => one[list].length > 0).map((one) => [one.borough, one[list].join()]),
    );
  return {
    "zones.csv": zonesTable(city),
    "neighbours.csv": csv(["zone", "neighbour", "metres"], linksOf(city)),
    "boroughs.csv": csv(
      ["borough", "location_count", "square_metres"],
      boroughs.map((one) => [one.borough, one.zones.length, one.squareMetres]),
    ),
    "connected_locations.tsv": idsTable("connected"),
    "isolated_locations.tsv": idsTable("isolated"),
    "profile.csv": outlines && profileTable(outlines),
  };
}

function profileTable(outlines: Outline[]): string {
  const rows = outlines.map(({ zone, borough, polygons }) => {
    const points = polygons.map(([outerRing]) => outerRing!.length).sort((a, b) => b - a);
    const { longitude, latitude } = centreOf(polygons);
    const centre = [longitude, latitude].map((degrees) => degrees.toFixed(8));
    const allPoints = points.reduce((sum, one) => sum + one);
    return [zone, borough, ...centre, polygons.length, allPoints, points[0]!, points.join(" ")];
  });
  return csv(
    ["zone", "borough", "lon", "lat", "sub_regions", "coordinates", "largest_sub_region", "sub_region_coordinates"],
    rows,
  );
}
