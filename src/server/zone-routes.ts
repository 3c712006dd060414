import { z } from "zod";
import { boroughProfiles } from "../results/zone-tables.ts";
import { ZONES } from "../zones/gazetteer.ts";
import { type Api, PAGING, page } from "./api.ts";

export function addZoneRoutes(api: Api): void {
  const schema = { summary: "TLC's zones, with their centres and neighbours", querystring: z.strictObject(PAGING) };
  api.get("/api/zones", { schema }, async ({ query }) => {
    const isolated = boroughProfiles().flatMap((borough) => borough.isolated);
    return page(
      ZONES.map((zone) => ({ ...zone, isolated: isolated.includes(zone.id) })),
      query,
    );
  });
}
