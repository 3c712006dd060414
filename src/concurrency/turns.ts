/** Runs pieces of work one after another, in the order in which they come. A failure reaches only its own caller. */
export class Turns {
  /** Resolves once all the turns that have been taken so far are over. */
  ended: Promise<unknown> = Promise.resolve();

  take<Result>(work: () => Promise<Result>): Promise<Result> {
    const turn = this.ended.then(work);
    this.ended = turn.catch(() => {});
    return turn;
  }
}
