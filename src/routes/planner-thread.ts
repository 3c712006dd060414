import { serveThread } from "../threads.ts";
import { planRoutes } from "./plan.ts";
import { travelledPaths } from "./ranked-paths.ts";

const functions = { planRoutes, travelledPaths };
export type PlannerFunctions = typeof functions;

serveThread(functions);
