import { Command } from "commander";
import { terminalReporter } from "../terminal/reporter.ts";
import { print } from "../terminal/text.ts";
import {
  addListenFlags,
  addLocationFlags,
  addSettingsFlags,
  DEFAULT_PORT,
  examples,
  type ListenFlags,
  type LocationFlags,
  namespaceRequestOf,
  type SettingsFlags,
} from "./options.ts";
import { stopSignal } from "./stopping.ts";

export const serve = new Command("serve")
  .description("only serve: the dashboard, the API, metrics and the schema registry")
  .addHelpText("after", examples("serve --brokers localhost:9092", "serve --data results --port 8080"))
  .action(async (flags: LocationFlags & SettingsFlags & ListenFlags) => {
    const signal = stopSignal();
    const { serveJob } = await import("../jobs/serve-job.ts");
    const listen = { host: flags.host, port: flags.port ?? DEFAULT_PORT };
    const reporter = terminalReporter({ ...flags, timestamps: true });
    await serveJob(namespaceRequestOf(flags), listen, reporter, signal, (url) => print([`Serving at ${url}`]));
  });

addLocationFlags(addSettingsFlags(addListenFlags(serve, `listen on this port (default: ${DEFAULT_PORT})`)));
