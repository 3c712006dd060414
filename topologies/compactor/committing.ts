import type { Position, Writer } from "../../src/engine/runtime/log.ts";
import type { Outbox } from "../../src/engine/runtime/outbox.ts";
import type { Supervision } from "../../src/engine/runtime/runtime.ts";

/** Gives a function that commits the outbox, unless nothing has changed. Without positions, the last ones stand. */
export function committer(writer: Writer, outbox: Outbox, supervision: Supervision) {
  let committed: Position[] = [];
  return async (positions = committed): Promise<void> => {
    if (outbox.bytes === 0 && JSON.stringify(positions) === JSON.stringify(committed)) return;
    supervision.committing();
    await writer.commit({ batches: outbox.take(), consumed: { group: "compactor", positions } });
    committed = positions;
    supervision.committed();
  };
}
