import { Command } from "commander";
import { examples } from "./flags/common.ts";
import { say } from "./printing/reporter.ts";
import { print } from "./printing/text.ts";

export const city = new Command("city")
  .description("print a first city file for a file of trips")
  .argument("<trips>", "a file, a folder or an archive")
  .option("--zones <file>", "outlines of the city's districts (default: H3 cells around the pickups)")
  .addHelpText("after", examples("city trips.csv > city.json", "city trips.csv --zones districts.geojson > city.json"))
  .action(async (source: string, flags: { zones?: string }) => {
    const { draftCity } = await import("../jobs/drafting/drafting.ts");
    const draft = await draftCity(source, flags.zones);
    print(JSON.stringify(draft.city, null, 2).split("\n"));
    say("To check or fill in:");
    for (const line of draft.unsettled) say(`  ${line}`);
    say(`Unused columns: ${draft.unusedColumns.join(", ") || "none"}`);
  });
