import { assertWritableFolder } from "../files/write.ts";
import type { Namespace } from "../namespace/namespace.ts";
import { drain, whileProcessing } from "../namespace/processing.ts";
import type { Reporter } from "../reporter.ts";
import { exportResults } from "../results/export.ts";
import { patientResults } from "../results/source.ts";
import { untilAborted } from "../signals.ts";
import { type NamespaceRequest, withNamespace } from "./opening.ts";

const WAITING_NOTICE_MS = 15_000;

export async function exportJob(
  request: NamespaceRequest,
  folder: string,
  wait: boolean,
  reporter: Reporter,
  stop: AbortSignal,
) {
  await assertWritableFolder(folder);
  await withNamespace(request, "refuse", reporter, (namespace) =>
    untilAborted([stop], async (signal) => {
      if (wait) await waitUntilCurrent(namespace, signal);
      await exportResults(patientResults(namespace, signal), folder);
    }),
  );
}

async function waitUntilCurrent(namespace: Namespace, signal: AbortSignal): Promise<void> {
  if (!namespace.location.brokers) {
    // No other process can open this folder, so what an interrupted run left unread is processed here.
    return whileProcessing(namespace, { compactEverySeconds: 1, signal }, (either, worker) =>
      drain(namespace, either, worker),
    );
  }
  const notice = setTimeout(
    () =>
      namespace.reporter.info("Still waiting for the topologies to catch up: `hailstream lag` shows how far they are."),
    WAITING_NOTICE_MS,
  );
  await drain(namespace, signal).finally(() => clearTimeout(notice));
}
