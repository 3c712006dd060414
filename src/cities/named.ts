import { silentReporter } from "../messages/reporter.ts";
import { builtInCity } from "./built-in.ts";
import type { City } from "./city.ts";
import type { Outline } from "./zones/outlines.ts";

export interface CityWithOutlines {
  city: City;
  /** Set for a city file, which names its own outlines. */
  outlines?: Outline[];
}

/** Takes what `--city` says: a built-in city's name in any spelling, or a path. */
export async function cityNamed(nameOrPath: string, warn = silentReporter.warn): Promise<CityWithOutlines> {
  const city = builtInCity(nameOrPath.toLowerCase().replace(/[ _]/, "-"));
  return city ? { city } : (await import("./city-file/read.ts")).readCityFile(nameOrPath, warn);
}
