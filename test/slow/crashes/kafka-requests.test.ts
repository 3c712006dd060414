import { expect, it, onTestFinished, vi } from "vitest";
import { Connection } from "../../../src/engine/kafka/connection.ts";
import { describeWithKafka } from "../../support/kafka.ts";
import { scratchNamespace } from "../../support/scratch-namespace.ts";
import { simulation } from "./simulation.ts";

const TRANSACTION = ["AddPartitionsToTxn", "AddOffsetsToTxn", "Produce", "TxnOffsetCommit", "EndTxn"];
const UNKNOWN_SERVER_ERROR = -1;

const failed = (answer) =>
  Array.isArray(answer) ? answer.map(failed) : { ...answer, errorCode: UNKNOWN_SERVER_ERROR };

describeWithKafka("on Kafka, the results equal a calm run's", () => {
  it.each([
    ["its answer is lost, and it is sent again", () => Promise.reject(new Error("It broke."))],
    ["it is carried out but fails, and the task starts again", failed],
  ])("when for each request of a transaction in turn %s", async (_, failure) => {
    const world = simulation(await scratchNamespace().open({ partitions: 1 }), 12);
    const { send } = Connection.prototype;
    let [doomed, toPass] = [undefined, 0];
    const spoiled = ({ request, response }) => ({
      request,
      response: {
        async decode(payload) {
          const answer = await response.decode(payload);
          if (request.apiName !== doomed || toPass-- > 0) return answer;
          doomed = undefined;
          return failure(answer);
        },
      },
    });
    const spy = vi.spyOn(Connection.prototype, "send").mockImplementation(function (exchangeFor) {
      return send.call(this, (versions) => spoiled(exchangeFor(versions)));
    });
    onTestFinished(() => spy.mockRestore());

    // The first such request is ingest's, and a later one is that of a stage with a store.
    for (const [request, passed] of TRANSACTION.flatMap((name) => [0, 1].map((count) => [name, count]))) {
      await world.sendRound();
      [doomed, toPass] = [request, passed];
      const worker = await world.startWorker();
      await worker.drain().finally(worker.stop);
      expect(doomed, `${request} was never sent`).toBeUndefined();
    }
    await world.expectCalmResults();
  });
});
