import type { Reporter } from "../reporter.ts";
import { type Results, resultsOf } from "../results/source.ts";
import { type NamespaceRequest, withNamespace } from "./opening.ts";

export type ResultsRequest = NamespaceRequest;

export function withResults<Result>(
  request: ResultsRequest,
  reporter: Reporter,
  work: (results: Results) => Promise<Result>,
): Promise<Result> {
  return withNamespace(request, "refuse", reporter, (namespace) => work(resultsOf(namespace)));
}
