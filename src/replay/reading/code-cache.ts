/** A hash table from 64 bits to a code. A Map would need a BigInt for every lookup. */
export class CodeCache {
  private keys = new Int32Array(2 * 64);
  private codes = new Float64Array(64);
  private used = new Uint8Array(64);
  private size = 0;

  /** The slot that holds these bits, or the free one that would. */
  slotOf(low: number, high: number): number {
    const mask = this.used.length - 1;
    let slot = (Math.imul(low ^ high ^ (high >>> 15), 0x9e3779b1) >>> 8) & mask;
    while (this.used[slot] && (this.keys[2 * slot] !== low || this.keys[2 * slot + 1] !== high))
      slot = (slot + 1) & mask;
    return slot;
  }

  has(slot: number): boolean {
    return this.used[slot] === 1;
  }

  codeAt(slot: number): number {
    return this.codes[slot]!;
  }

  add(low: number, high: number, code: number): void {
    if (++this.size > this.used.length / 2) this.grow();
    this.put(low, high, code);
  }

  private put(low: number, high: number, code: number): void {
    const slot = this.slotOf(low, high);
    this.used[slot] = 1;
    this.keys[2 * slot] = low;
    this.keys[2 * slot + 1] = high;
    this.codes[slot] = code;
  }

  private grow(): void {
    const { keys, codes, used } = this;
    this.keys = new Int32Array(2 * keys.length);
    this.codes = new Float64Array(2 * codes.length);
    this.used = new Uint8Array(2 * used.length);
    for (let slot = 0; slot < used.length; slot++) {
      if (used[slot]) this.put(keys[2 * slot]!, keys[2 * slot + 1]!, codes[slot]!);
    }
  }
}
