import { Command } from "commander";
import { terminalReporter } from "../terminal/reporter.ts";
import { print } from "../terminal/text.ts";
import { addLocationFlags, downloadOptionsOf, examples, type LocationFlags, namespaceRequestOf } from "./options.ts";

export const zones = new Command("zones")
  .description("print the zones, their neighbours, and which are connected or isolated")
  .option("--out <dir>", "also write them as tables")
  .addHelpText("after", examples("zones", "zones --zones taxi_zones.zip --out zones"))
  .action(async (flags: LocationFlags & { out?: string }) => {
    const [{ zonesJob }, { zoneLines }] = await Promise.all([
      import("../jobs/zones-job.ts"),
      import("../terminal/zones.ts"),
    ]);
    await zonesJob(
      { ...namespaceRequestOf(flags), downloads: downloadOptionsOf(flags), outFolder: flags.out },
      terminalReporter(flags),
    );
    print(zoneLines());
  });

addLocationFlags(zones);
