import type { Feature, FeatureCollection, LineString } from "geojson";
import type { City } from "../cities/city.ts";
import { zoneById } from "../cities/places.ts";
import type { Zone } from "../cities/zones/gazetteer.ts";
import { describeChoices } from "./choices.ts";
import type { Plan } from "./plan-types.ts";

/** One line for each route, through its zones' centres. Properties are flat, since a GIS shows no lists or objects. */
export function planGeoJson(city: City, plan: Plan): FeatureCollection<LineString> {
  const features = plan.routes.map(({ zones, names, ...route }, index): Feature<LineString> => {
    const properties = {
      rank: index + 1,
      name: `${names[0]} to ${names.at(-1)}`,
      area: plan.area,
      method: plan.method,
      twoWay: plan.twoWay,
      stops: zones.length,
      metres: route.metres,
      coverageCount: route.coverageCount,
      addedTrips: route.addedTrips,
      plannedTrips: plan.plannedTrips,
      zones: zones.join(" "),
      names: names.join("; "),
      minutes: route.minutes,
      peakRidersPerHour: route.peakRidersPerHour,
      headwayMinutes: route.headwayMinutes,
      vehicles: route.vehicles,
      choices: describeChoices(plan),
    };
    const coordinates = zones.map((id) => centreOfZone(zoneById(city, id)!));
    return { type: "Feature", id: index + 1, properties, geometry: { type: "LineString", coordinates } };
  });
  return { type: "FeatureCollection", features };
}

/** Six decimals are about 10 cm, which RFC 7946 suggests. */
export function centreOfZone({ longitude, latitude }: Zone): number[] {
  return [longitude, latitude].map((degrees) => Number(degrees.toFixed(6)));
}
