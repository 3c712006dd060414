// npm run bench -- [MONTH.parquet] [--wide FILE]... [--csv FILE --zones FILE] [--networks FOLDER]
//   [--only NAME,...] [--rounds 3] [--copies 10]
// README.md here says what each part measures.

import { mkdtemp, rm } from "node:fs/promises";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { LAST_RELEASE, releaseMain } from "../scripts/releases.ts";
import { once } from "../src/basics/once.ts";
import { type LocalKafka, startLocalKafka } from "../src/engine/local-kafka/broker.ts";
import { defaultCacheFolder } from "../src/files/cache.ts";
import { silentReporter } from "../src/messages/reporter.ts";
import { checkPairs, timeBesideDuckDb, timeFloor } from "./against-duckdb.ts";
import { buildKafkaStreams, timeBesideKafkaStreams } from "./against-kafka-streams.ts";
import { HAILSTREAM, timeNode } from "./commands.ts";
import { timeCores } from "./cores.ts";
import { timeCsvScanner } from "./csv-scanner.ts";
import { megabytesAfter } from "./disk.ts";
import { Figures } from "./figures.ts";
import { timeFollowing, withJsonTopic } from "./following.ts";
import { timeFreshness } from "./freshness.ts";
import { timeCorrections, timeKeeping } from "./history.ts";
import { asCsv, copiesOf, type Input, inventedMonth, monthsOf, repeatedCsv, rowsOf, withDrivers } from "./inputs.ts";
import { timeFleet, timePercentile, timeTripsExport } from "./measures.ts";
import { planNetworks } from "./networks.ts";
import { timeYears } from "./years.ts";

const CSV_ROWS = 3_000_000;
/** Over a single month, both hailstream and Kafka Streams would spend much of their time warming up. */
const DRIVEN_MONTHS = 3;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    wide: { type: "string", multiple: true },
    csv: { type: "string" },
    zones: { type: "string" },
    networks: { type: "string" },
    only: { type: "string" },
    rounds: { type: "string", default: "3" },
    copies: { type: "string", default: "10" },
  },
});

const folder = await mkdtemp(join(tmpdir(), "hailstream-bench-"));
const at = (name: string) => join(folder, name);
const inputOf = async (files: string[]): Promise<Input> => ({ files, trips: await rowsOf(files) });
const copies = Number(flags.copies);
const figures = new Figures();

const month = await inputOf(positionals.length > 0 ? positionals : [await inventedMonth(at("invented"))]);
const long = once(async () => inputOf(await copiesOf(at("long"), month.files, copies)));
const wide = once(async () => {
  const repeats = Math.round(month.trips / (await rowsOf(flags.wide!)));
  return inputOf(await copiesOf(at("wide"), flags.wide!, copies, repeats));
});
const driven = once(async () =>
  inputOf(await copiesOf(at("driven"), [await withDrivers(at("drivers"), month.files[0]!)], DRIVEN_MONTHS)),
);
const years = once(() => monthsOf(at("years"), month.files[0]!, 120));
const year = once(() => monthsOf(at("year"), month.files[0]!, 12));
const twoYears = once(() => monthsOf(at("two-years"), month.files[0]!, 24));
const monthAsCsv = once(async () => inputOf([await asCsv(at("month-csv"), month.files[0]!)]));
const csv = once(() => repeatedCsv(at("csv"), flags.csv!, CSV_ROWS));
const built = once(buildKafkaStreams);
let broker: LocalKafka | undefined;

/** Started at first use, so that it takes nothing from the parts before. */
async function brokers(): Promise<string> {
  broker ??= await startLocalKafka({
    port: 0,
    folder: at("broker"),
    cacheFolder: defaultCacheFolder(),
    reporter: silentReporter,
  });
  return broker.address;
}

/** Runs the release, this build twice and the release again, so that a drift in the machine's speed cancels out. */
async function timeBesideRelease(name: string, args: () => string[]): Promise<void> {
  const release = releaseMain(LAST_RELEASE);
  let [ours, theirs] = [0, 0];
  for (const main of [release, HAILSTREAM, HAILSTREAM, release]) {
    const { seconds, megabytes } = await timeNode(main, "run", ...args());
    if (main === HAILSTREAM) figures.add(`${name}: peak MB`, megabytes);
    if (main === HAILSTREAM) ours += seconds;
    else theirs += seconds;
  }
  figures.add(`${name}: % of release ${LAST_RELEASE}'s time`, (100 * ours) / theirs);
  figures.add(`${name}: seconds`, ours / 2);
}

async function timeFreshnessOf(name: string, main: string, fleet = false): Promise<void> {
  for (const rate of [50, 5000])
    await timeFreshness(name, main, rate, month.files[0]!, await brokers(), figures, { fleet });
}

const PARTS: Record<string, (() => Promise<unknown>) | undefined> = {
  async month() {
    await timeBesideDuckDb("one month", month, [], figures);
    await timeBesideRelease("one month", () => month.files);
  },
  export: () => timeBesideRelease("one month, with --out", () => [...month.files, "--out", at(`out-${Date.now()}`)]),
  "month-csv": async () => timeBesideDuckDb("one month as CSV", await monthAsCsv(), [], figures),
  long: async () => timeBesideDuckDb("long, embedded", await long(), [], figures),
  floor: async () => timeFloor(await long(), figures),
  wide: flags.wide && (async () => timeBesideDuckDb("wide, embedded", await wide(), [], figures)),
  cores: async () => timeCores((await long()).files, figures),
  async release() {
    const [{ files }, address] = [await long(), await brokers()];
    await timeBesideRelease("long, embedded", () => files);
    await timeBesideRelease("long, with --data", () => [...files, "--data", at(`data-${Date.now()}`)]);
    await timeBesideRelease("long, Kafka", () => [...files, "--brokers", address, "--namespace", `long-${Date.now()}`]);
  },
  start: flags.wide && (() => timeBesideRelease("one small month", () => flags.wide!.slice(0, 1))),
  keeping: async () => timeKeeping((await long()).files, at("keeping"), figures),
  corrections: async () => timeCorrections(await twoYears(), at("corrections"), figures),
  async aggregate() {
    const { files } = await long();
    const without = await timeNode(HAILSTREAM, "run", ...files);
    const { seconds } = await timeNode(HAILSTREAM, "run", ...files, "--aggregate", "bench/long-trips.js");
    figures.add("long, with an aggregate's functions: % more time", (100 * seconds) / without.seconds - 100);
  },
  percentile: async () => timePercentile((await long()).files, figures),
  fleet: async () => timeFleet(month.files, await year(), figures),
  trips: async () => timeTripsExport((await long()).files, at("trips-out"), figures),
  async keys() {
    const files = (await long()).files.slice(0, 2);
    const args = ["--aggregate", "bench/every-trip.js", "--data", at("keys"), "--out", at("keys/out")];
    const { megabytes, seconds } = await timeNode(HAILSTREAM, "run", ...files, ...args);
    const rows = await rowsOf([at("keys/out/aggregates/every-trip.csv")]);
    await rm(at("keys"), { recursive: true });
    figures.add("an aggregate with a key for each trip: rows", rows);
    figures.add("an aggregate with a key for each trip: peak MB", megabytes);
    figures.add("an aggregate with a key for each trip: seconds", seconds);
  },
  years: async () => timeYears(await years(), at("years-data"), figures),
  async memory() {
    const { files } = await long();
    const three = await timeNode(HAILSTREAM, "run", ...files.slice(0, 3));
    const all = await timeNode(HAILSTREAM, "run", ...files);
    figures.add("three months: peak MB", three.megabytes);
    figures.add("long, embedded: % more memory than three months", (100 * all.megabytes) / three.megabytes - 100);
  },
  disk: async () => figures.add("long, embedded: MB left in --data", await megabytesAfter(await long(), at("data"))),
  csv:
    flags.csv && flags.zones
      ? () => csv().then((file) => timeBesideRelease("2013 CSV", () => [file, "--zones", flags.zones!]))
      : undefined,
  async scanner() {
    await timeCsvScanner("one month as CSV", (await monthAsCsv()).files[0]!, figures);
    if (flags.csv) await timeCsvScanner("2013 CSV", await csv(), figures);
  },
  networks: flags.networks ? () => planNetworks(flags.networks!, figures) : undefined,
  async help() {
    let [ours, bare] = [0, 0];
    for (let run = 0; run < 10; run++) {
      ours += (await timeNode(HAILSTREAM, "--help")).seconds;
      bare += (await timeNode("-e", "")).seconds;
    }
    figures.add("--help: times bare Node's start-up", ours / bare);
  },
  kafka: async () =>
    timeBesideDuckDb(
      "long, Kafka",
      await long(),
      ["--brokers", await brokers(), "--namespace", `long-${Date.now()}`],
      figures,
    ),
  streams: async () =>
    built().then(async () => timeBesideKafkaStreams(await driven(), await brokers(), at("state"), figures)),
  freshness: () => timeFreshnessOf("now", HAILSTREAM),
  "fleet-freshness": () => timeFreshnessOf("with --fleet", HAILSTREAM, true),
  following: async () => timeFollowing(month.files[0]!, await brokers(), figures),
  async "following-freshness"() {
    const address = await brokers();
    for (const rate of [50, 5000])
      await withJsonTopic(address, (source, send) =>
        timeFreshness("followed", HAILSTREAM, rate, month.files[0]!, address, figures, { feed: { source, send } }),
      );
  },
  "release-freshness": () => timeFreshnessOf(LAST_RELEASE, releaseMain(LAST_RELEASE)),
};

try {
  const names = flags.only?.split(",") ?? Object.keys(PARTS).filter((name) => PARTS[name]);
  const unknown = names.find((name) => !PARTS[name]);
  if (unknown)
    throw new Error(
      `--only takes ${Object.keys(PARTS).join(", ")}; wide and start need --wide, csv --csv and --zones, and networks --networks.`,
    );
  console.log(
    `${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}, ${positionals.length > 0 ? "given" : "invented"} trips.`,
  );
  await checkPairs(month, at("check"));
  for (const name of names) {
    for (let round = 1; round <= Number(flags.rounds); round++) {
      console.error(`${name}, round ${round}`);
      await PARTS[name]!();
    }
  }
  figures.print();
  console.log("The counts of hailstream and its peers are equal.");
} finally {
  await broker?.kill();
  await rm(folder, { recursive: true, force: true });
}
