import { areaSlug } from "../../planning/areas.ts";
import type { StatedPlan } from "../../planning/choices.ts";
import { planGeoJson } from "../../planning/geojson.ts";
import { planGtfs } from "../../planning/gtfs.ts";
import type { Daypart } from "../../trips/dayparts.ts";
import type { City } from "../map/city.ts";
import { Download } from "../parts/download.tsx";

/** The files are made from the plan on the screen. A second request would plan again, for the trips that have come since. */
export function PlanDownloads({ city: { about }, plan }: { city: City; plan: StatedPlan | undefined }) {
  const name = plan ? [areaSlug(about, plan.area), plan.method] : [];
  const makeGtfs = () => planGtfs(about, plan!, (plan!.daypart as Daypart) ?? undefined);
  return (
    <>
      <Download
        label="GeoJSON"
        name={name}
        extension="geojson"
        make={plan && (() => JSON.stringify(planGeoJson(about, plan)))}
      />
      <Download label="GTFS" name={name} extension="gtfs.zip" make={plan?.vehicles ? makeGtfs : undefined} />
    </>
  );
}
