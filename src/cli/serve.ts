import { Command } from "commander";
import { terminalReporter } from "../terminal/reporter.ts";
import {
  addLocationFlags,
  addSettingsFlags,
  examples,
  type LocationFlags,
  namespaceRequestOf,
  type SettingsFlags,
} from "./options.ts";
import { addServerFlags, type ServerFlags, servingOf } from "./server-options.ts";
import { stopSignal } from "./stopping.ts";

export const serve = new Command("serve")
  .description("only serve: the dashboard, the API, metrics and the schema registry")
  .addHelpText("after", examples("serve --brokers localhost:9092", "serve --data state --gtfs subway.zip --port 8080"))
  .action(async (flags: LocationFlags & SettingsFlags & ServerFlags) => {
    const signal = stopSignal();
    const { serveJob } = await import("../jobs/serve-job.ts");
    await serveJob(
      { ...namespaceRequestOf(flags), ...servingOf(flags) },
      terminalReporter({ ...flags, timestamps: true }),
      signal,
    );
  });

addLocationFlags(addSettingsFlags(addServerFlags(serve)));
