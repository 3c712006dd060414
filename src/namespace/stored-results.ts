// Which results a namespace has, and since when.

import { isDeepStrictEqual } from "node:util";
import { shapeOf } from "../../topologies/aggregates/shape.ts";
import { tablesOf } from "../../topologies/aggregates/storing.ts";
import type { CatchUp } from "../../topologies/context.ts";
import type { AggregateShape } from "../../topologies/records.ts";
import { BUILT_IN_TABLES, builtInResults, type TripTable } from "../../topologies/tables/built-in.ts";
import { FLEET_TOPICS, fleet, fleetCounts, fleetTables } from "../../topologies/tables/fleet-counts.ts";
import type { IdleBy } from "../cities/city.ts";
import { cubeOf } from "../engine/tables/table.ts";
import { InputError } from "../messages/errors.ts";
import type { GivenAggregate } from "./given-aggregates.ts";

interface StoredResult {
  /** When it was added to a namespace that had trips. Null where it has seen them all, and unset while it is being added. */
  since?: number | null;
  /** Set once it has had to count kept trips. */
  catchUp?: Pick<CatchUp, "id" | "ends" | "isOfWindows"> | undefined;
  /** Set for a user's aggregate. Its code is never stored. */
  own?: StoredAggregate;
}

export interface StoredAggregate extends Pick<GivenAggregate, "fingerprint" | "moduleHash"> {
  shape: AggregateShape;
  /** Set once one of its functions has never returned. Other functions may then take its rows over. */
  hasStalled?: true | undefined;
}

/** By the name of each one's topic. */
export type StoredResults = Record<string, StoredResult>;

export const sinceTheStart = (names: string[]): StoredResults =>
  Object.fromEntries(names.map((name) => [name, { since: null }]));

export const FORMAT_1_RESULTS = sinceTheStart([
  ...["pair-frequency", "borough-trips", "borough-wait"],
  ...["trip-stats", "trip-counts", "rejected-examples"],
]);

export const ownAggregatesIn = (stored: StoredResults) => Object.values(stored).flatMap(({ own }) => own ?? []);

export const hasFleet = (stored: StoredResults) => Object.hasOwn(stored, fleetCounts.name);

/** Release 0.2.0 let an aggregate be named `fleet`. Such a one keeps its name, and so its namespace can have no fleet. */
export function assertOneFleet(stored: StoredResults, given: GivenAggregate[], wantsFleet: boolean, shownName: string) {
  const isTaken = stored[fleet.name]?.own ?? given.some(({ definition }) => definition.name === fleet.name);
  if (isTaken && (wantsFleet || hasFleet(stored)))
    throw new InputError(
      `${shownName} cannot have both --fleet and an aggregate named fleet, since they would share a topic: rename the aggregate, or use another --namespace.`,
    );
}

export function tablesIn(stored: StoredResults, idleBy: IdleBy, given: GivenAggregate[] = []): TripTable[] {
  const definitionOf = (name: string) => given.find(({ definition }) => definition.name === name)?.definition;
  return [
    ...BUILT_IN_TABLES.filter(({ topic }) => Object.hasOwn(stored, topic.name)),
    ...(Object.hasOwn(stored, fleetCounts.name) ? fleetTables(idleBy) : []),
    ...ownAggregatesIn(stored).flatMap(({ shape }) => tablesOf(shape, definitionOf(shape.name))),
  ];
}

/** A later hailstream may have added a built-in result, which this one would give no trips. */
export function assertKnownResults(stored: StoredResults, shownName: string): void {
  for (const [name, { own }] of Object.entries(stored)) {
    if (!own && ![...builtInResults(), ...FLEET_TOPICS].some((topic) => topic.name === name))
      throw new InputError(`${shownName} has the result ${name}, which this hailstream lacks: upgrade hailstream.`);
  }
}

export function isChanged(own: StoredAggregate, { fingerprint, moduleHash }: GivenAggregate): boolean {
  return fingerprint !== own.fingerprint || Boolean(moduleHash && own.moduleHash && moduleHash !== own.moduleHash);
}

/** Whether an aggregate that has stalled is now given with other code, and the same columns. */
export function isMended(own: StoredAggregate, given: GivenAggregate): boolean {
  const hasSameColumns = isDeepStrictEqual(shapeOf(given.definition, own.shape.id), own.shape);
  return Boolean(own.hasStalled) && isChanged(own, given) && hasSameColumns;
}

/** The results that have had to count kept trips, those that began together as one. */
export function catchUpsIn(
  stored: StoredResults,
  idleBy: IdleBy,
  given: GivenAggregate[],
  keptSinceMs: number,
): CatchUp[] {
  const all = new Map(Object.values(stored).flatMap(({ catchUp }) => (catchUp ? [[catchUp.id, catchUp]] : [])));
  return [...all.values()].map((catchUp) => {
    const results = Object.entries(stored).filter(([, one]) => one.catchUp?.id === catchUp.id);
    const tables = tablesIn(Object.fromEntries(results), idleBy, given);
    return { ...catchUp, keptSinceMs, tables: tables.filter((table) => !catchUp.isOfWindows || cubeOf(table)?.window) };
  });
}

/** A process that lacks a user's aggregate would take trips without counting them in it. */
export function assertCanCount(
  stored: StoredResults,
  given: GivenAggregate[],
  canCountAgain: boolean,
  shownName: string,
): void {
  for (const [name, { own }] of Object.entries(stored)) {
    const match = given.find(({ definition }) => definition.name === name);
    const removal = `remove it with \`hailstream reset --aggregate ${name}\``;
    if (own && !match)
      throw new InputError(
        `${shownName} has the aggregate ${name}: give its module with --aggregate FILE, or ${removal}.`,
      );
    if (own && match && !canCountAgain && match.fingerprint !== own.fingerprint && !isMended(own, match)) {
      throw new InputError(
        `${match.source} defines ${name} otherwise than ${shownName.replace("The", "the")} has counted it, and not every trip is kept: put it back as it was, give it a new name, or ${removal}.`,
      );
    }
  }
}
