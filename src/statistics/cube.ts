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
const [HAS_MILES, HAS_DURATION, TOOK_TIME, HAS_PASSENGERS, HAS_FARE, HAS_TIP, HAS_TOTAL] = [4, 8, 16, 32, 64, 128, 256];
const SERVICE_BITS = 3;

/** For a trip that a cube leaves out. */
const NONE = -0x8000_0000;
export const NO_CELL = NONE;

/** Trips are added this many at a time, so that their entries leave room in the processor's cache for the cubes. */
export const SLICE_TRIPS = 512;
const tripEntries = new Float64Array(SLICE_TRIPS * LENGTH);

/** An entry for each accepted trip of a slice, with no cell yet, in an array that the next call reuses. */
export function entriesOfTrips({ block, accepted }: LocatedBlock, start = 0): Float64Array {
  const { service, centimiles, durationSeconds, passengers, fareCents, tipCents, totalCents } = block.columns;
  const end = Math.min(start + SLICE_TRIPS, accepted.length);
  for (let index = start, at = 0; index < end; index++, at += LENGTH) {
    const trip = accepted[index]!;
    tripEntries[at + TRIPS] = 1;
    tripEntries[at + KIND] =
      service[trip]! |
      (durationSeconds[trip]! > 0 ? TOOK_TIME : 0) |
      put(at + CENTIMILES, centimiles[trip]!, HAS_MILES) |
      put(at + SECONDS, durationSeconds[trip]!, HAS_DURATION) |
      put(at + PASSENGERS, passengers[trip]!, HAS_PASSENGERS) |
      put(at + FARE, fareCents[trip]!, HAS_FARE) |
      put(at + TIP, tipCents[trip]!, HAS_TIP) |
      put(at + TOTAL, totalCents[trip]!, HAS_TOTAL);
  }
  return tripEntries.subarray(0, (end - start) * LENGTH);
}

function put(at: number, value: number, bit: number): number {
  const isMissing = Number.isNaN(value);
  tripEntries[at] = isMissing ? 0 : value;
  return isMissing ? 0 : bit;
}

/** Sums by cell and kind. Few cells are ever met, so they lie side by side, behind a hash table of their places. */
export class Cube {
  private entries = new Float64Array(64 * LENGTH);
  private used = 0;
  /** For each slot, where its entry ends, or 0. */
  private slots = new Int32Array(256);

  /** Adds each entry to the cell of the same index. */
  add(cells: Int32Array, added: Float64Array): void {
    for (let index = 0, from = 0; from < added.length; index++, from += LENGTH) {
      if (cells[index] === NONE) continue;
      const at = this.placeOf(cells[index]!, added[from + KIND]! | 0);
      const { entries } = this;
      entries[at + TRIPS]! += added[from + TRIPS]!;
      entries[at + CENTIMILES]! += added[from + CENTIMILES]!;
      entries[at + SECONDS]! += added[from + SECONDS]!;
      entries[at + PASSENGERS]! += added[from + PASSENGERS]!;
      entries[at + FARE]! += added[from + FARE]!;
      entries[at + TIP]! += added[from + TIP]!;
      entries[at + TOTAL]! += added[from + TOTAL]!;
    }
  }

  /** Empties the cube, and gives its entries. */
  take(): Float64Array {
    const taken = this.entries.slice(0, this.used);
    if (this.used > 0) this.slots.fill(0);
    this.entries.fill(0, 0, this.used);
    this.used = 0;
    return taken;
  }

  private placeOf(cell: number, kind: number): number {
    const { slots, entries } = this;
    const mask = slots.length - 1;
    for (let slot = hashOf(cell, kind) >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const at = slots[slot]! - LENGTH;
      if (at < 0) return this.insert(slot, cell, kind);
      if (entries[at + CELL] === cell && entries[at + KIND] === kind) return at;
    }
  }

  private insert(slot: number, cell: number, kind: number): number {
    if (this.used === this.entries.length) {
      const before = this.take();
      this.entries = new Float64Array(2 * before.length);
      this.slots = new Int32Array(2 * this.slots.length);
      this.add(cellsOf(before), before);
      return this.placeOf(cell, kind);
    }
    const at = this.used;
    this.used += LENGTH;
    this.slots[slot] = this.used;
    this.entries[at + CELL] = cell;
    this.entries[at + KIND] = kind;
    return at;
  }
}

/** Its high bits are the well-mixed ones. */
function hashOf(cell: number, kind: number): number {
  return Math.imul(cell ^ (kind << 22), 0x9e3779b1);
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
  if (kind & HAS_MILES) sums.milesTrips += trips;
  if (kind & HAS_DURATION) sums.timedTrips += trips;
  if (kind & HAS_PASSENGERS) sums.passengerTrips += trips;
  if (kind & HAS_FARE) sums.fareTrips += trips;
  if (kind & HAS_TIP) sums.tipTrips += trips;
  if (kind & HAS_TOTAL) sums.totalTrips += trips;
  if (kind & HAS_MILES && kind & TOOK_TIME) {
    sums.speedCentimiles += entries[at + CENTIMILES]!;
    sums.speedSeconds += entries[at + SECONDS]!;
  }
}
