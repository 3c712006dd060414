// A graph of the user's own in place of a city's zones, and the trips between its nodes.

import { WHOLE_NUMBER } from "../cities/id-finder.ts";
import { parseNumber } from "../files/numbers.ts";
import { InputError } from "../messages/errors.ts";
import { type Demand, pairIndex } from "./demand.ts";
import { networkOf } from "./network.ts";
import { type PairColumns, type PairRow, readPairRows } from "./pair-table.ts";
import { PAIR_COLUMNS } from "./pairs-file.ts";
import type { TimedNetwork } from "./timed-network.ts";
import { timesOnGraph } from "./travel-times.ts";

const MAX_NODES = 1000;
const MAX_LINKS = 20_000;
const MAX_LINK_MINUTES = 1440;
const MAX_PAIR_TRIPS = 1e12;
const FROM = ["from", "origin", "source"];
const TO = ["to", "destination", "target"];
const LINK_COLUMNS: PairColumns = [FROM, TO, ["travel_time", "travel_time_minutes", "minutes"]];

/** The graph of `--links`. The weights of its network, though called `metres`, are seconds. */
export interface Links extends TimedNetwork {
  path: string;
  /** Throws for a node that no link has. */
  placeNamed(text: string, where: string): number;
}

/** 7, 07 and 7.0 are one node. */
const nameOf = (text: string) => (WHOLE_NUMBER.test(text) ? text.replace(/^0+(?=\d)|[.,]0+$/g, "") : text);

export async function readLinks(path: string, warn: (message: string) => void): Promise<Links> {
  const rows = await readPairRows(path, "links", LINK_COLUMNS, MAX_LINKS);
  const names = [...new Set(rows.flatMap(({ from, to }) => [nameOf(from), nameOf(to)]))];
  if (rows.length === 0) throw new InputError(`${path} has no links: give one in each row.`);
  if (names.length > MAX_NODES) throw new InputError(`${path} has ${names.length} nodes: give at most ${MAX_NODES}.`);
  // Nodes that are not all numbers are numbered in the order of their names.
  const areNumbers = names.every((name) => /^\d{1,15}$/.test(name));
  names.sort(areNumbers ? (a, b) => Number(a) - Number(b) : undefined);
  const stops = names.map((name, place) => ({ id: areNumbers ? Number(name) : place + 1, name }));
  const places = new Map(names.map((name, place) => [name, place]));
  function placeNamed(text: string, where: string): number {
    if (places.has(nameOf(text))) return places.get(nameOf(text))!;
    throw new InputError(`${where} has the node "${text.slice(0, 40)}", which no link of ${path} has.`);
  }

  const network = networkOf(graphOf(rows, names.length, placeNamed, warn));
  const [joined, cutOff] = [network.connected[0]!, network.isolated[0]];
  if (cutOff !== undefined)
    throw new InputError(
      `The links of ${path} do not join node ${names[cutOff]} to node ${names[joined]}: add one that does.`,
    );
  return {
    path,
    network,
    times: timesOnGraph(network.graph),
    stopAt: (place) => stops[place]!,
    placeOf: (id) => stops.findIndex((stop) => stop.id === id),
    placeNamed,
  };
}

/** Every link runs both ways, however it is listed. */
function graphOf(rows: PairRow[], size: number, placeNamed: Links["placeNamed"], warn: (message: string) => void) {
  const listed = Array.from({ length: size }, () => new Map<number, number[]>());
  const numberOf = numberReaderFor(rows);
  let unequalAt: string | undefined;
  for (const { from, to, value, where } of rows) {
    if (from === "" || to === "") throw new InputError(`${where} lacks a node: give both ends of each link.`);
    const [one, other] = [placeNamed(from, where), placeNamed(to, where)];
    if (one === other) continue;
    const minutes = numberOf(value);
    if (!(minutes > 0 && minutes <= MAX_LINK_MINUTES))
      throw new InputError(
        `${where} has "${value.slice(0, 40)}" as its travel_time: give minutes above 0, up to ${MAX_LINK_MINUTES}.`,
      );
    const times = [...(listed[one]!.get(other) ?? []), minutes];
    if (minutes !== times[0]) unequalAt ??= where;
    listed[one]!.set(other, times);
    listed[other]!.set(one, times);
  }
  if (unequalAt)
    warn(`${unequalAt} gives its link another travel time than an earlier row. The mean is used for both directions.`);
  const secondsOf = (times: number[]) => Math.max(1, Math.round((60 * times.reduce((a, b) => a + b)) / times.length));
  return new Map(
    listed.map((links, from) => [from, [...links].map(([to, times]) => ({ to, metres: secondsOf(times) }))]),
  );
}

/** Trips need not be whole numbers here, since published benchmark instances have fractions. */
export async function readLinkDemand({ network, placeNamed }: Links, path: string): Promise<Demand> {
  const [pickup, dropoff, trips] = PAIR_COLUMNS;
  const demand = new Float64Array(network.connected.length ** 2);
  const rows = await readPairRows(path, "pairs", [
    [...FROM, ...pickup],
    [...TO, ...dropoff],
    ["demand", ...trips],
  ]);
  const numberOf = numberReaderFor(rows);
  for (const { from, to, value, where } of rows) {
    const count = numberOf(value);
    if (!(count >= 0 && count <= MAX_PAIR_TRIPS))
      throw new InputError(`${where} has "${value.slice(0, 40)}" as its demand: give a number of trips, 0 or more.`);
    demand[pairIndex(placeNamed(from, where), placeNamed(to, where))]! += count;
  }
  return demand;
}

/** A comma is the decimal mark of the whole column if, in any cell, it cannot be grouping thousands. */
function numberReaderFor(rows: PairRow[]): (text: string) => number {
  const hasDecimalComma = rows.some(({ value }) => /,\d+$/.test(value) && !/^[1-9]\d{0,2}(,\d{3})+$/.test(value));
  return (text) => parseNumber(text, hasDecimalComma);
}
