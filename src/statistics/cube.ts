import { BLOCK_CAPACITY } from "../trips/block.ts";
import type { LocatedBlock } from "../trips/located-block.ts";
import { SERVICES, type Service } from "../trips/trip.ts";
import type { Sums } from "./measures.ts";

// A cube's entry is a cell, a kind and seven sums. The kind is the service and which values the trips have:
// keeping kinds apart saves counting each value's trips, which would double the additions.
// Plain constants, which V8 folds into the loops. It does not fold an exported one or a destructured one.
const LENGTH = 9;
export const ENTRY_LENGTH = LENGTH;
const CELL = 0;
const KIND = 1;
const TRIPS = 2;
const CENTIMILES = 3;
const SECONDS = 4;
const PASSENGERS = 5;
const FARE = 6;
const TIP = 7;
const TOTAL = 8;

const SERVICE_BITS = 3;
const TOOK_TIME = 16;
const HAS = { centimiles: 4, durationSeconds: 8, passengers: 32, fareCents: 64, tipCents: 128, totalCents: 256 };
const SUMMED_COLUMNS = Object.keys(HAS) as (keyof typeof HAS)[];

/** For a trip that a cube leaves out. */
const NONE = -0x8000_0000;
export const NO_CELL = NONE;

/** Where the entry of each trip of a block begins, or -1. */
const places = new Int32Array(BLOCK_CAPACITY);

/** Writes the kind of each accepted trip. Most columns are complete or absent, and need no look at each trip. */
export function findKinds({ block, accepted, incomplete }: LocatedBlock, kinds: Int32Array): void {
  const present = SUMMED_COLUMNS.filter((column) => block.has(column));
  const bits = present.reduce((all, column) => all | HAS[column], 0);
  const { service, durationSeconds } = block.columns;
  for (let index = 0; index < accepted.length; index++) {
    const trip = accepted[index]!;
    kinds[index] = bits | service[trip]! | (durationSeconds[trip]! > 0 ? TOOK_TIME : 0);
  }
  for (const column of present) {
    if (incomplete.has(column)) clearWhereMissing(kinds, HAS[column], block.columns[column], accepted);
  }
}

function clearWhereMissing(kinds: Int32Array, bit: number, values: Float64Array, accepted: Uint16Array): void {
  for (let index = 0; index < accepted.length; index++)
    if (Number.isNaN(values[accepted[index]!])) kinds[index]! ^= bit;
}

/** Sums by cell and kind. Few cells are ever met, so they lie side by side, behind a hash table of their places. */
export class Cube {
  private entries = new Float64Array(64 * LENGTH);
  private used = 0;
  /** For each slot, where its entry ends, or 0. */
  private slots = new Int32Array(256);
  private hashShift = 24;

  /** Adds each accepted trip. A missing value makes a sum NaN, but only of a kind that says it has none. */
  addTrips({ block, accepted }: LocatedBlock, cells: Int32Array, kinds: Int32Array): void {
    const { centimiles, durationSeconds, passengers, fareCents, tipCents, totalCents } = block.columns;
    const hasReceipts = block.has("tipCents") || block.has("totalCents");
    this.findPlaces(cells, kinds, accepted.length);
    const { entries } = this;
    for (let index = 0; index < accepted.length; index++) {
      const at = places[index]!;
      if (at < 0) continue;
      const trip = accepted[index]!;
      entries[at + TRIPS]!++;
      entries[at + CENTIMILES]! += centimiles[trip]!;
      entries[at + SECONDS]! += durationSeconds[trip]!;
      entries[at + PASSENGERS]! += passengers[trip]!;
      entries[at + FARE]! += fareCents[trip]!;
      if (!hasReceipts) continue;
      entries[at + TIP]! += tipCents[trip]!;
      entries[at + TOTAL]! += totalCents[trip]!;
    }
  }

  /** Adds what `take` has given. */
  addEntries(added: Float64Array): void {
    for (let from = 0; from < added.length; from += LENGTH) {
      const at = this.placeOf(added[from + CELL]! | 0, added[from + KIND]! | 0);
      for (let sum = TRIPS; sum < LENGTH; sum++) this.entries[at + sum]! += added[from + sum]!;
    }
  }

  /** Empties the cube, and gives its entries. */
  take(): Float64Array {
    const taken = this.entries.slice(0, this.used);
    for (let at = 0; at < taken.length; at++) taken[at] ||= 0;
    if (this.used > 0) this.slots.fill(0);
    this.entries.fill(0, 0, this.used);
    this.used = 0;
    return taken;
  }

  /** A pass of its own, so that the loop that adds has no call in it, and nothing that could move the entries. */
  private findPlaces(cells: Int32Array, kinds: Int32Array, count: number): void {
    for (let index = 0; index < count; index++) {
      const cell = cells[index]!;
      places[index] = cell === NONE ? -1 : this.placeOf(cell, kinds[index]!);
    }
  }

  private placeOf(cell: number, kind: number): number {
    const { slots, entries } = this;
    for (let slot = this.firstSlotOf(cell, kind); ; slot = (slot + 1) & (slots.length - 1)) {
      const at = slots[slot]! - LENGTH;
      if (at < 0) return this.insert(cell, kind);
      if (entries[at + CELL] === cell && entries[at + KIND] === kind) return at;
    }
  }

  /** The high bits of this product are the well-mixed ones. */
  private firstSlotOf(cell: number, kind: number): number {
    return Math.imul(cell ^ (kind << 22), 0x9e3779b1) >>> this.hashShift;
  }

  private insert(cell: number, kind: number): number {
    if (this.used === this.entries.length) this.grow();
    const at = this.used;
    this.used += LENGTH;
    this.entries[at + CELL] = cell;
    this.entries[at + KIND] = kind;
    this.enter(at);
    return at;
  }

  private enter(at: number): void {
    let slot = this.firstSlotOf(this.entries[at + CELL]!, this.entries[at + KIND]!);
    while (this.slots[slot] !== 0) slot = (slot + 1) & (this.slots.length - 1);
    this.slots[slot] = at + LENGTH;
  }

  /** Entries keep their places. */
  private grow(): void {
    const entries = new Float64Array(2 * this.entries.length);
    entries.set(this.entries);
    this.entries = entries;
    this.slots = new Int32Array(2 * this.slots.length);
    this.hashShift--;
    for (let at = 0; at < this.used; at += LENGTH) this.enter(at);
  }
}

export function cellsOf(entries: Float64Array): Int32Array {
  const cells = new Int32Array(entries.length / LENGTH);
  for (let index = 0; index < cells.length; index++) cells[index] = entries[index * LENGTH + CELL]!;
  return cells;
}

export function serviceOfEntry(entries: Float64Array, index: number): Service {
  return SERVICES[entries[index * LENGTH + KIND]! & SERVICE_BITS]!;
}

export function addEntry(sums: Sums, entries: Float64Array, index: number): void {
  const at = index * LENGTH;
  const [kind, trips] = [entries[at + KIND]!, entries[at + TRIPS]!];
  sums.trips += trips;
  sums.centimiles += entries[at + CENTIMILES]!;
  sums.seconds += entries[at + SECONDS]!;
  sums.passengers += entries[at + PASSENGERS]!;
  sums.fareCents += entries[at + FARE]!;
  sums.tipCents += entries[at + TIP]!;
  sums.totalCents += entries[at + TOTAL]!;
  if (kind & HAS.centimiles) sums.milesTrips += trips;
  if (kind & HAS.durationSeconds) sums.timedTrips += trips;
  if (kind & HAS.passengers) sums.passengerTrips += trips;
  if (kind & HAS.fareCents) sums.fareTrips += trips;
  if (kind & HAS.tipCents) sums.tipTrips += trips;
  if (kind & HAS.totalCents) sums.totalTrips += trips;
  if (kind & HAS.centimiles && kind & TOOK_TIME) {
    sums.speedCentimiles += entries[at + CENTIMILES]!;
    sums.speedSeconds += entries[at + SECONDS]!;
  }
}
