// Coordinate reference systems: from a code to a definition that proj4 takes.

import { lazyPackage } from "../../basics/lazy-package.ts";

/** The package's own types can't be resolved by Node's rules. */
const geoKeys = lazyPackage<{ toProj4(keys: object): { proj4: string; errors: object } }>("geotiff-geokeys-to-proj4");

/**
 * EPSG's codes for UTM zones are `zoneZero` plus the zone. The datums on GRS80 lie within two metres of WGS84. A city's
 * id is a hash that includes its definition, so these keep the wording of release 0.2.0.
 */
const UTM_FAMILIES = [
  { zoneZero: 32_600, zones: [1, 60], settings: "+datum=WGS84" },
  { zoneZero: 32_700, zones: [1, 60], settings: "+south +datum=WGS84" },
  // ETRS89, NAD83, GDA94 and GDA2020
  { zoneZero: 25_800, zones: [28, 38], settings: "+ellps=GRS80" },
  { zoneZero: 26_900, zones: [1, 23], settings: "+ellps=GRS80" },
  { zoneZero: 28_300, zones: [48, 58], settings: "+south +ellps=GRS80" },
  { zoneZero: 7800, zones: [46, 59], settings: "+south +ellps=GRS80" },
] as const;
export const MAX_CRS_CHARACTERS = 10_000;
const WEB_MERCATOR_CODES = [3857, 3785, 900_913, 102_100, 102_113];
const WGS84 = "+proj=longlat +datum=WGS84";

/** The proj4 definition of an EPSG code, or undefined for an unknown code or too long a text. Other text passes unchanged. */
export async function definitionOf(crs: string): Promise<string | undefined> {
  // The patterns below would take hours on megabytes of text.
  if (crs.length > MAX_CRS_CHARACTERS) return undefined;
  if (/^\s*$|(\b4326|\b4258|\b4269|CRS84)\s*$/i.test(crs)) return WGS84;
  const code = Number(/^\s*(?:.*(?:EPSG|ESRI)[:/ ](?:[\d.]*[:/])?)?(\d+)\s*$/i.exec(crs)?.[1]);
  if (Number.isNaN(code)) return crs;
  if (WEB_MERCATOR_CODES.includes(code)) return "EPSG:3857";
  const family = UTM_FAMILIES.find(({ zoneZero, zones }) => code >= zoneZero + zones[0] && code <= zoneZero + zones[1]);
  if (family) return `+proj=utm +zone=${code - family.zoneZero} ${family.settings} +units=m`;

  // The first database has the shifts of old datums. The second has none, but has the codes of recent years.
  const withShift = (await import("proj4-list")).default[`EPSG:${code}`]?.[1];
  if (withShift) return withShift.trim();
  const { proj4, errors } = geoKeys().toProj4({ ProjectedCSTypeGeoKey: code });
  return Object.keys(errors).length > 0 ? undefined : proj4.replace(/ \+axis=(en|ne)\b/, "");
}

export const meansDegrees = (definition: string) => /^\s*GEO[GD]C|\+proj=longlat/i.test(definition);
