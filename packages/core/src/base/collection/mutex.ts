/** Runs actions one after another, in the order given. Not re-entrant. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve();

  run<T>(action: () => Promise<T>): Promise<T> {
    const result = this.#last.then(action);
    this.#last = result.catch(() => undefined);
    return result;
  }

  /** Resolves once the actions given so far have ended, well or not. */
  async idle(): Promise<void> {
    await this.#last;
  }
}
