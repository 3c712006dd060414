import type { City } from "../cities/city.ts";
import { withCanonicalZone } from "../cities/time-zone-names.ts";
import type { Outline } from "../cities/zones/outlines.ts";
import { type DrawnOutline, forDrawing } from "../results/drawn-outlines.ts";
import { boroughProfiles } from "../results/zone-tables.ts";
import { type Api, described, PAGING, page } from "./api.ts";

/** `findOutlines` gives undefined while there are none, and is called again at the next request. */
export function addZoneEndpoints(api: Api, city: City, findOutlines: () => Promise<Outline[] | undefined>): void {
  api.get("/api/city", described("The city: its name, clocks, boroughs, services and units"), async () =>
    withCanonicalZone(city),
  );

  api.get("/api/zones", described("The zones, with their centres and neighbours", PAGING), async ({ query }) => {
    const isolated = boroughProfiles(city).flatMap((borough) => borough.isolated);
    const zones = city.zones.map((zone) => ({ ...zone, isolated: isolated.includes(zone.id) }));
    return page(zones, query);
  });

  let drawn: DrawnOutline[] | undefined;
  const summary = "The zones' outlines, simplified for drawing. Empty where the server has none.";
  api.get("/api/zones/outlines", described(summary, PAGING), async ({ query }) => {
    const outlines = drawn ? undefined : await findOutlines();
    if (outlines) drawn = forDrawing(outlines);
    return page(drawn ?? [], query);
  });
}
