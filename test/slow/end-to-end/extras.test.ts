import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { NEW_YORK } from "../../../src/cities/new-york/new-york.ts";
import { sendTrips } from "../../../src/index.ts";
import { CHICAGO_TRIPS, inventCity, rowsIn } from "../../cities/invented.ts";
import { newData, remove } from "../../history/histories.ts";
import { post } from "../../live/feeds.ts";
import { command } from "../../support/in-process.ts";
import { countRequest, parquetOf, requestOf } from "../../support/replays.ts";
import { scratchFile } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";

/** One trip for each text of further cells, a minute apart. */
const csvWith = (headings, rows, { day = "2025-01-06", name = "trips.csv" } = {}) =>
  scratchFile(
    name,
    [
      `pickup_datetime,PULocationID,DOLocationID,${headings}`,
      ...rows.map((cells, at) => `${day} 08:${10 + at}:00,4,7,${cells}`),
    ].join("\n"),
  );

/** Its one key shows what a function sees of a trip, after that trip's pickup time. */
const seeing = (...names) => ({
  name: "seen",
  by: { at: (trip) => trip.pickupTime, seen: (trip) => JSON.stringify(names.map((name) => trip[name])) },
});
const seenIn = ({ files }) =>
  rowsIn(files, "aggregates/seen.csv").map((row) => JSON.parse(/\[.*\]/.exec(row)[0].replaceAll('""', '"')));
const count = (args, ...aggregates) => countRequest({ ...requestOf(args), aggregates });
const flagsFor = (...extras) => extras.flatMap((extra) => ["--extra", extra]);

const EVERY_TYPE = flagsFor("t=T:text", "i=I:integer", "n=N:number", "m=M:money", "w=W:time", "b=B:boolean");
const CELLS = [
  '=member,5000000000,1.25,"$1,234.505",2025-01-06 07:59:30,Y',
  ",,,,,",
  "é,-3.0,-1e-3,-0.5,01/31/2025 1:00 PM,0",
];
const VALUES = [
  ["=member", 5_000_000_000, 1.25, 123_451, Date.parse("2025-01-06T07:59:30-05:00"), true],
  [null, null, null, null, null, null],
  ["é", -3, -0.001, -50, Date.parse("2025-01-31T13:00-05:00"), false],
];
const ALL_SEEN = seeing("t", "i", "n", "m", "w", "b");

describe("an extra of each type", () => {
  it.each([
    ["in blocks", []],
    ["as single records", ["--records"]],
    ["when sorted", ["--clean", "duplicate"]],
    ["in a file that is too large to be held", ["--partitions", "2"], 150],
  ])("is read %s", async (_, flags, padding = 0) => {
    const file = csvWith("T,I,N,M,W,B", CELLS);
    writeFileSync(file, "\n2025-01-07 08:00:00,4,7,,,,,,".repeat(padding), { flag: "a" });
    const counted = await count([file, ...EVERY_TYPE, ...flags], ALL_SEEN);
    expect([seenIn(counted).slice(0, 3), counted.warnings.join()]).toEqual([
      VALUES,
      expect.not.stringMatching(/read|extra/),
    ]);
  });

  it("is read from typed Parquet", async () => {
    const trip = "TIMESTAMP '2025-01-06 08:10:00' pickup_datetime, 4 PULocationID, 7 DOLocationID";
    const typed = "'=member' T, 5000000000 I, 1.25::FLOAT N, 1234.505 M, TIMESTAMP '2025-01-06 07:59:30' W, true B";
    const file = scratchFile("trips.parquet", await parquetOf(`SELECT ${trip}, ${typed}`));
    expect(seenIn(await count([file, ...EVERY_TYPE], ALL_SEEN))).toEqual([VALUES[0]]);
  });

  it("is null, with a warning, where its cell does not fit, and the trip counts", async () => {
    const file = csvWith("T,I,N,M,W,B", [`${"x".repeat(201)},1.5,many,free,soon,maybe`]);
    const counted = await count([file, ...EVERY_TYPE], ALL_SEEN);
    expect(seenIn(counted)).toEqual([VALUES[1]]);
    for (const column of "TINMWB")
      expect(counted.warnings.join()).toContain(`in row 1 of ${column}, which cannot be read`);
  });

  it("may have 200 characters, or be a whole number below 2^52, and a name may have 40", async () => {
    const [name, text] = ["i".repeat(40), "x".repeat(200)];
    const file = csvWith("T,I", [`${text},${2 ** 52 - 1}`, `,${1 - 2 ** 52}`, `,${2 ** 52}`]);
    const seen = (trip) => JSON.stringify([trip.t?.length, trip[name]]);
    const aggregate = { name: "seen", by: { at: (trip) => trip.pickupTime, seen } };
    const counted = await count([file, ...flagsFor("t=T:text", `${name}=I:integer`)], aggregate);
    expect(seenIn(counted)).toEqual([
      [200, 2 ** 52 - 1],
      [null, 1 - 2 ** 52],
      [null, null],
    ]);
    expect(counted.warnings.join()).toContain("in row 3 of I, which cannot be read as an integer");
  });

  it("has a Trip record rejected where its text has over 200 characters", async () => {
    const data = newData();
    await count([csvWith("T", ["first"]), ...flagsFor("t=T:text"), ...data]);
    const trip = { service: "yellow", pickupTime: Date.parse("2025-01-06T09:00-05:00"), pickupZone: 4 };
    const trips = [200, 201].map((length) => ({ ...trip, t: "x".repeat(length) }));
    await sendTrips(trips, { data: data[1] });
    const { summary, files } = await count(data);
    expect(summary).toMatchObject({ accepted: 2, rejected: { unreadable: 1 } });
    expect(files["rejected-trips.csv"]).toContain("t has over 200 characters");
  });

  it("is kept, so that a later aggregate sees it and a removal takes it back", async () => {
    const data = newData();
    await count([csvWith("T,I,N,M,W,B", CELLS), ...EVERY_TYPE, ...data]);
    await count([csvWith("T", ["later"], { day: "2025-02-03", name: "later.csv" }), ...data]);
    expect(seenIn(await count(data, ALL_SEEN))).toEqual([...VALUES, ["later", null, null, null, null, null]]);
    await remove(["later.csv", ...data], [ALL_SEEN]);
    expect(seenIn(await count(data, ALL_SEEN))).toEqual(VALUES);
  });

  it("is a dimension or a sum by its name", async () => {
    const named = { name: "named", by: { t: "t", n: "n", b: "b" }, sums: { i: "i", m: "m", yes: "b" } };
    const { files } = await count([csvWith("T,I,N,M,W,B", CELLS), ...EVERY_TYPE], named);
    expect(rowsIn(files, "aggregates/named.csv")).toEqual([
      ",,,1,0,0,0",
      "'=member,1.25,true,1,5000000000,123451,1",
      "é,'-0.001,false,1,-3,-50,0",
    ]);
  });

  it("comes over HTTP, where a later version replaces it", async () => {
    const { url } = await serveForTest(EVERY_TYPE, { accepts: true, aggregates: [ALL_SEEN] });
    const ride = { id: 1, pickup_datetime: "2025-01-06 08:00:00", PULocationID: 4, DOLocationID: 7 };
    const last = { T: "=member", I: 5e9, N: 1.25, M: "1234.505", W: "2025-01-06T07:59:30", B: true };
    for (const fields of [{ T: "first" }, last, { T: "first", B: false }, last])
      await post(url, { ...ride, ...fields });
    await fetch(`${url}/api/caught-up`);
    const { items } = await (await fetch(`${url}/api/stats/seen`)).json();
    expect(items.map(({ seen, trips }) => [JSON.parse(seen), trips])).toEqual([[VALUES[0], 1]]);
  });
});

describe("extras", () => {
  it("take the reading nearest the pickup in a repeated hour", async () => {
    const rows = ["2024-11-03T01:10:00-04:00", "2024-11-03T01:10:00-05:00"].map(
      (time) => `${time},4,7,2024-11-03 01:05:00`,
    );
    const file = scratchFile(
      "trips.csv",
      ["pickup_datetime,PULocationID,DOLocationID,request_datetime", ...rows].join("\n"),
    );
    expect(seenIn(await count([file], seeing("requestTime")))).toEqual([
      [Date.parse("2024-11-03T01:05-04:00")],
      [Date.parse("2024-11-03T01:05-05:00")],
    ]);
  });

  it("of New York are in its files and in schemas/Trip.avsc", async () => {
    const names = NEW_YORK.extras.map(({ name }) => name);
    const { fields } = JSON.parse(readFileSync("schemas/Trip.avsc", "utf8"));
    expect(fields.slice(-names.length).map(({ name }) => name)).toEqual(names);
    const file = csvWith("driver_pay,tolls,cbd_congestion_fee,wav_request_flag,shared_match_flag", [
      "13.93,6.94,1.5,N,Y",
    ]);
    expect(seenIn(await count([file], seeing(...names)))).toEqual([[null, 1393, 694, 150, false, true]]);
  });

  it("come from a city file, which is the same city with more of them", async () => {
    const [city, data] = [inventCity().cityPath, newData()];
    const file = (day) =>
      scratchFile(`${day}.csv`, `began,ended,from,to,member_casual\n${day} 08:00,${day} 08:10,1,2,member`);
    await count([file("2025-01-06"), "--city", city, ...data]);
    const extras = { member: { column: "member_casual", type: "text" } };
    writeFileSync(city, JSON.stringify({ ...JSON.parse(readFileSync(city, "utf8")), extras }));
    await count([file("2025-01-07"), "--city", city, ...data]);
    await sendTrips([{ service: "cab", pickupTime: Date.parse("2025-01-09"), member: "sent" }], { data: data[1] });
    expect(seenIn(await count([file("2025-01-08"), ...data], seeing("member")))).toEqual([
      [null],
      ["member"],
      ["member"],
      ["sent"],
    ]);
  });

  it("are read from an earlier file by --replace, once, with no flag to name them", async () => {
    const [file, data] = [csvWith("a,b", ["first,second"]), newData()];
    await count([file, ...data]);
    for (const [column, value] of [
      ["a", "first"],
      ["b", "second"],
    ]) {
      await count([csvWith("a,b", [","], { day: "2025-02-03" }), "--extra", `t=${column}:text`, ...data]);
      expect((await command(["run", file, ...data])).stderr).toContain("To read t from it, give --replace.");
      expect((await command(["run", file, "--replace", ...data])).stderr).toContain("Removed 1 trip");
      expect((await command(["run", file, "--replace", ...data])).stderr).toContain("already replayed.\n");
      expect(seenIn(await count(data, seeing("t")))[0]).toEqual([value]);
      await command(["reset", "--aggregate", "seen", "--yes", ...data]);
    }
  });

  it("are named with their type in a warning, also where a field reads the same column", async () => {
    const extras = flagsFor("i=x:integer", "b=x:boolean", "p=pickup_datetime:number");
    const { warnings } = await count([csvWith("x", ["1.5"]), ...extras], seeing("i"));
    expect(warnings.flatMap((one) => /read as (.*) is null/.exec(one)?.[1] ?? [])).toEqual([
      "an integer: the extra i",
      "a boolean: the extra b",
      "a number: the extra p",
    ]);
  });

  it("of New York are refused where the files show another city, whose measured seconds can be named", async () => {
    const file = scratchFile("chicago.csv", CHICAGO_TRIPS);
    await expect(count([file], { name: "a", by: {}, sums: { cents: "tollsCents" } })).rejects.toThrow(
      /"sums.cents".*--extra/,
    );
    const { files } = await count([file], { name: "a", by: {}, percentiles: { seconds: { of: "seconds", at: [50] } } });
    expect(rowsIn(files, "aggregates/a.csv")).toEqual(["2,300"]);
  });

  it("are not read by a run that neither uses nor keeps them", async () => {
    const file = csvWith("tolls_amount", ["free"]);
    const warns = async (...args) => (await count(...args)).warnings.join().includes("of tolls_amount");
    expect(await warns([file], { name: "hours", by: { hour: "hour" } })).toBe(false);
    expect(await warns([file], { name: "tolls", by: {}, sums: { cents: "tollsCents" } })).toBe(true);
    expect(await warns([file, ...newData()])).toBe(true);
  });

  it("get a warning where no file has their column, and so does their sum", async () => {
    const sums = { name: "fees", by: {}, sums: { fee: "fee", tolls: "tollsCents" } };
    const { warnings, leftOut } = await count([csvWith("tolls", ["0"]), "--extra", "fee=feee:money"], sums);
    expect(warnings.filter((one) => one.startsWith("No file"))).toEqual([
      expect.stringContaining("a column feee, so the extra fee is null"),
    ]);
    expect(leftOut).toEqual(["No trip of fees has had a value for fee, so that sum is 0."]);
  });

  it("do not keep two rows from being duplicates", async () => {
    const file = scratchFile(
      "trips.csv",
      "pickup_datetime,PULocationID,tolls\n2025-01-06 08:00:00,4,1\n2025-01-06 08:00:00,4,2",
    );
    expect((await count([file, "--clean", "duplicate", ...newData()])).summary.rejected).toEqual({ duplicate: 1 });
  });

  it.each([
    [["member=member_casual"], /NAME=COLUMN:TYPE/],
    [["pickup_zone=x:text"], /wrong name "pickup_zone": that name is taken/],
    [["a-b=x:text"], /wrong name "a-b"/],
    [[`${"e".repeat(41)}=x:text`], /then up to 39 letters/],
    [["shared=x:text"], /shared, of type text, clashes with shared, of type boolean/],
    [Array.from({ length: 17 }, (_, at) => `e${at}=x:text`), /takes 16 extras, so not e16/],
  ])("are refused in one sentence: %s", async (extras, message) => {
    const { code, stderr } = await command(["run", csvWith("x", ["1"]), ...flagsFor(...extras)]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});
