import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { foreignTopic } from "../slow/live/topics.ts";
import { hailstream, startHailstream } from "../support/cli.ts";
import { argsOfCase, expectToMatchExpected } from "../support/exports.ts";
import { describeWithKafka } from "../support/kafka.ts";
import { scratchFolder } from "../support/scratch.ts";
import { scratchNamespace } from "../support/scratch-namespace.ts";
import { dataPath, describeWithData } from "../support/shared-data.ts";

const folder = mkdtempSync(join(tmpdir(), "hailstream-test-"));
const installed = join(folder, "node_modules", "hailstream");
const there = { main: join(folder, "node_modules", ".bin", "hailstream"), cwd: folder };
// npm tells its scripts where this project is, and the install must not go there.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => name !== "npm_config_local_prefix"));
const run = (program, args, cwd = folder) => promisify(execFile)(program, args, { cwd, env });
const summaryIn = (out) => JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));

beforeAll(async () => {
  // To try another source, such as a git URL.
  let source = process.env.HAILSTREAM_TEST_PACKAGE;
  if (!source) {
    await run("npm", ["pack", "--pack-destination", folder], ".");
    source = join(folder, readdirSync(folder)[0]);
  }
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  await run("npm", ["install", "--no-audit", "--no-fund", source]);
}, 900_000);

afterAll(() => rmSync(folder, { recursive: true }));

describe("the installed package", () => {
  it("holds no sources, tests or docs", () => {
    const files = readdirSync(installed, { recursive: true }).filter((name) => /\.\w+$/.test(name));
    const runs =
      /^(dist\/.*\.(js|d\.ts|html|css|svg)|schemas\/(\w+\.avsc|city\.schema\.json)|src\/.*\.json|package\.json|README\.md|node_modules\/.*)$/;
    expect(files.filter((name) => !runs.test(name))).toEqual([]);
    expect(files).toEqual(expect.arrayContaining(["schemas/city.schema.json", "src/cities/chicago/gazetteer.json"]));
    expect(files.length).toBeGreaterThan(100);
  });

  it("replays the sample without a warning, and serves the dashboard", async () => {
    const running = startHailstream(["run", "sample", "--serve", "--port", "0"], there);
    const [, url] = await running.waitForOutput(/Serving at (\S+)\n/);
    await running.waitForOutput(/150,419 trips read/);
    expect(await (await fetch(url)).text()).toContain('src="main.js"');
    expect((await (await fetch(`${url}/main.js`)).text()).length).toBeGreaterThan(100_000);
    expect(await (await fetch(`${url}/api/routes?k=2`)).json()).toMatchObject({ method: "optimal", proved: true });
    const { code, stderr } = await running.kill();
    expect(code).toBe(0);
    expect(stderr).not.toMatch(/warning/i);
  });

  it("counts a user's aggregate, in threads too", async () => {
    const source = 'export default { name: "mine", by: { any: (trip) => trip.pickupZone > 0 } };';
    writeFileSync(join(folder, "mine.mjs"), source);
    const args = ["run", "sample", "--aggregate", "mine.mjs", "--threads", "4", "--out", "mine"];
    const { code, stderr } = await hailstream(args, there);
    expect(code, stderr).toBe(0);
    expect(readFileSync(join(folder, "mine/aggregates/mine.csv"), "utf8")).toBe("any,trips\ntrue,149937\n");
  });

  it("has types that resolve in a strict project with no others, and a library that runs", async () => {
    const program = `import { planRoutes, run, sendTrips, updates } from "hailstream";
      const sent: number = await sendTrips([{ service: "green", pickupTime: Date.now(), pickupZone: 7 }], { data: "state" });
      for await (const { value } of updates("pair-frequency", { data: "state" })) {
        const plan = await planRoutes([value!], { method: "top" });
        console.log(sent, value?.pickupZone.toFixed(), plan.funnel.unknown);
      }
      // @ts-expect-error: there is no such id.
      export const wrong = () => run([], { idleBy: "horse" });`;
    writeFileSync(join(folder, "program.ts"), program);
    const compilerOptions = { strict: true, module: "nodenext", target: "es2022", types: [], skipLibCheck: false };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["program.ts"] }));
    await run(resolve("node_modules/.bin/tsc"), []).catch((error) => expect.fail(error.stdout));
    expect((await run(process.execPath, ["program.js"])).stdout).toBe("1 7 1\n");
  });
});

describe("a clone", () => {
  it("is not built again by npx, under commands that are running", async () => {
    const builtAtMs = statSync("dist/web").mtimeMs;
    expect((await run("npx", ["--offline", "hailstream", "--help"], ".")).stdout).toContain("Usage: hailstream");
    expect(statSync("dist/web").mtimeMs).toBe(builtAtMs);
  });
});

describeWithData("the installed package, on real files", () => {
  it("exports the known answers of green-2023", async () => {
    const out = scratchFolder();
    const { code, stderr } = await hailstream(["run", ...argsOfCase("green-2023"), "--out", out], there);
    expect(code, stderr).toBe(0);
    expectToMatchExpected(out, "green-2023");
  });

  it("drafts a city from Oslo's bikes, and counts them", async () => {
    const [bikes, out] = [dataPath("cities", "oslo", "bikes_2024-01.csv"), scratchFolder()];
    writeFileSync(join(folder, "city.json"), (await hailstream(["city", bikes], there)).stdout);
    const { code, stderr } = await hailstream(["run", bikes, "--city", "city.json", "--out", out], there);
    expect(code, stderr).toBe(0);
    const { read, unknownBorough } = summaryIn(out);
    expect(read).toBe(readFileSync(bikes, "utf8").trimEnd().split("\n").length - 1);
    expect(unknownBorough).toBeLessThan(read / 20);
  });

  it("exports those of a day in Chicago", async () => {
    const [day, out] = [dataPath("cities", "chicago", "taxi_2022-03-01.parquet"), scratchFolder()];
    const { code, stderr } = await hailstream(["run", day, "--out", out], there);
    expect(code, stderr).toBe(0);
    expectToMatchExpected(out, "chicago-day", undefined, "cities");
  });
});

describeWithKafka("the installed package, on Kafka", () => {
  it("counts the sample, and none of a transaction that was aborted", async () => {
    const [{ name, flags, open, location }, out] = [scratchNamespace(), scratchFolder()];
    await open();
    const { Kafka, logLevel } = createRequire(import.meta.url)("kafkajs");
    const kafka = new Kafka({ brokers: [location.brokers], logLevel: logLevel.NOTHING });
    // Two aborted transactions that overlap, which kafkajs's own filter lets through.
    const producers = ["a", "b"].map((id) => kafka.producer({ transactionalId: `${name}.${id}` }));
    const transactions = [];
    for (const producer of producers) transactions.push(await producer.connect().then(() => producer.transaction()));
    for (const transaction of [...transactions, ...transactions]) {
      await transaction.send({ topic: `${name}.trips`, messages: [{ value: "would be unreadable", partition: 0 }] });
    }
    for (const transaction of transactions.reverse()) await transaction.abort();
    await Promise.all(producers.map((producer) => producer.disconnect()));

    const { code, stderr } = await hailstream(["run", "sample", ...flags, "--out", out], there);
    expect(code, stderr).toBe(0);
    expect(stderr).not.toMatch(/warning/i);
    expect(summaryIn(out)).toMatchObject({ read: 150_419, accepted: 149_937 });
  });

  it("follows a topic, on which a ride is corrected", async () => {
    const [topic, out] = [await foreignTopic(), scratchFolder()];
    const ride = { ride_id: "17", pickup_datetime: "2023-03-01 08:00:00", PULocationID: 74 };
    await topic.send([75, 41].map((DOLocationID) => ({ ...ride, DOLocationID })));
    const { code, stderr } = await hailstream(["run", topic.source, "--exit", "--out", out], there);
    expect(code, stderr).toBe(0);
    expect(readFileSync(join(out, "pair-frequency.csv"), "utf8")).toBe("pickup_zone,dropoff_zone,trips\n74,41,1\n");
  });

  it("repairs the idle timer of the kafkajs that it has", async () => {
    const chunk = readdirSync(join(installed, "dist/chunks"))
      .map((name) => join(installed, "dist/chunks", name))
      .find((path) => readFileSync(path, "utf8").includes("scheduleCheckPendingRequests"));
    const probe = `import { createRequire } from "node:module";
      const own = ${JSON.stringify(chunk)};
      await import(own);
      const queue = new (createRequire(own)("kafkajs/src/network/requestQueue"))({});
      queue.scheduleCheckPendingRequests();
      console.log(queue.throttleCheckTimeoutId);
      process.exit();`;
    expect((await run(process.execPath, ["--input-type=module", "-e", probe])).stdout).toBe("null\n");
  });
});
