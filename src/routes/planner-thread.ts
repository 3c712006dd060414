// The entry point of a planner's thread.

import { parentPort } from "node:worker_threads";
import { InputError, messageOf } from "../errors.ts";
import { planRoutes } from "./plan.ts";
import { travelledPaths } from "./ranked-paths.ts";

const JOBS = { planRoutes, travelledPaths };
export type Jobs = typeof JOBS;

export type Reply = { id: number } & ({ result: unknown } | { error: string; isInputError: boolean });

parentPort?.on("message", async ({ id, job, args }: { id: number; job: keyof Jobs; args: never[] }) => {
  let reply: Reply;
  try {
    reply = { id, result: await (JOBS[job] as (...args: never[]) => unknown)(...args) };
  } catch (error) {
    reply = { id, error: messageOf(error), isInputError: error instanceof InputError };
  }
  parentPort?.postMessage(reply);
});
