import { readFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { tripsText } from "../../history/histories.ts";
import { jsonLines, post, ridesOf, untidy, withoutRejectedRows } from "../../live/feeds.ts";
import { hailstream, startHailstream } from "../../support/cli.ts";
import { argsOfCase, readExport } from "../../support/exports.ts";
import { describeWithKafka } from "../../support/kafka.ts";
import { runInProcess } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { scratchNamespace } from "../../support/scratch-namespace.ts";
import { foreignTopic } from "./topics.ts";

/** A topic has the real file of 2013, with drivers and coordinates, where that is at hand. HTTP has invented trips. */
function plainArgs(way) {
  if (way === "a topic" && process.env.HAILSTREAM_TEST_DATA) return argsOfCase("drivers-2013");
  return [scratchFile("trips.csv", tripsText({ seed: 1, day: "2025-01-20", days: 20, trips: 9000 }))];
}

async function succeed(...args) {
  const { code, stderr } = await hailstream(args);
  expect(code, stderr).toBe(0);
}

describeWithKafka("trips that come shuffled, twice, and first without their drop-off", () => {
  const WAYS = ["a topic", "HTTP"].flatMap((way) => ["a folder", "Kafka"].map((log) => [way, log]));

  it.each(WAYS)(
    "give the plain file's export over %s into %s, though the process is killed twice",
    async (way, log) => {
      const [[path, ...zones], out] = [plainArgs(way), scratchFolder()];
      const feed = untidy(ridesOf(readFileSync(path, "utf8")));
      const where = log === "Kafka" ? scratchNamespace().flags : ["--data", scratchFolder()];
      const topic = way === "a topic" ? await foreignTopic(6) : undefined;
      const serving = topic ? ["run", topic.source, "--serve"] : ["run", "--serve", "--accept-trips"];
      const pieces = Array.from({ length: 12 }, (_, at) =>
        feed.slice((at * feed.length) / 12, ((at + 1) * feed.length) / 12),
      );

      for (let life = 0, read = 0; life < 3; life++) {
        const running = startHailstream([...serving, "--port", "0", ...zones, ...where]);
        const [, url] = await running.waitForOutput(/Serving at (\S+)\n/);
        const send = (piece) =>
          topic ? topic.send(piece) : post(url, jsonLines(piece)).then(({ status }) => expect(status).toBe(200));
        const readNow = async () => (await (await fetch(`${url}/api/summary`)).json()).read;
        for (const piece of pieces.splice(0, 3)) await send(piece);
        await vi.waitFor(async () => expect(await readNow()).toBeGreaterThan(read), { timeout: 90_000 });
        read = await readNow();
        if (life === 2) {
          for (const piece of pieces) await send(piece);
          await running.kill("SIGTERM");
        } else if (topic) {
          await send(pieces.shift());
          await running.kill("SIGKILL");
        } else {
          // This request gets no answer, so the next life sends it again.
          send(pieces[0]).catch(() => {});
          await running.kill("SIGKILL");
        }
      }
      await succeed("run", ...(topic ? [topic.source, "--exit"] : []), "--out", out, ...where);
      const { files } = await runInProcess(path, ...zones);
      expect(withoutRejectedRows(readExport(out))).toEqual(withoutRejectedRows(files));
    },
    400_000,
  );
});
