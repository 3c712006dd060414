// Runs the command that was asked for, and ends the process.

import type { Command } from "commander";
import { exitProcess, refuseExits } from "../concurrency/exiting.ts";
import { earlyThreadsLoaded } from "../concurrency/threads.ts";
import { codeOf } from "../messages/errors.ts";
import { reportFailure } from "./failure.ts";
import { terminalReporter } from "./printing/reporter.ts";
import { program } from "./program.ts";
import { delayOptimising, tuneV8 } from "./v8-tuning.ts";

/** How long the process may outlive its command, as it would for ever with a timer that a user's module has set. */
const LINGER_MS = 1000;

// A reader such as `head` may close the pipe at any time, which is no fault.
process.stdout.on("error", (error) => exitProcess(codeOf(error) === "EPIPE" ? 0 : 1));
// The work goes on without its messages. With no listener, the error would be reported to this same pipe, for ever.
process.stderr.on("error", () => {});

async function fail(error: unknown): Promise<void> {
  process.exitCode = reportFailure(error, program.opts());
}

const crash = (error: unknown) => void fail(error).then(earlyThreadsLoaded).finally(exitProcess);

function prepare(_program: Command, command: Command): void {
  tuneV8(command.name() === "serve" || command.opts().serve);
  if (command.name() === "run" && !command.opts().serve) delayOptimising();
  if (command.opts().aggregate) refuseExits(crash, terminalReporter(program.opts()));
}

process.on("uncaughtException", crash);
await program.hook("preAction", prepare).parseAsync().catch(fail);
await earlyThreadsLoaded();
process.stdout.write("", () => setTimeout(exitProcess, LINGER_MS).unref());
