// What has happened in one run of a mixed program, and what is wrong with that.

export class Ledger {
  events = [];
  faults = [];
  counts = { commits: 0, items: 0, errors: 0, releases: 0, repeats: 0 };
  /** How many tasks have begun and not yet cleaned up. */
  open = 0;
  #atEvent;
  #committed = new Set();
  #unseen = new Set();
  #finalChecks = [];

  /** `atEvent` gets the number of each event, and may cancel there. */
  constructor(atEvent) {
    this.#atEvent = atEvent;
  }

  note(event) {
    this.#atEvent(this.events.push(`${event} at ${Date.now()}`) - 1);
  }

  expect(holds, fault) {
    if (!holds) this.faults.push(fault);
  }

  atEnd(check) {
    this.#finalChecks.push(check);
  }

  commit(path) {
    this.expect(!this.#committed.has(path), `a commit ran twice: ${path}`);
    this.#committed.add(path);
    this.counts.commits++;
    this.note(`${path} has committed`);
  }

  /** Makes an error, which has to turn up somewhere if it `mustBeSeen`. */
  error(path, mustBeSeen) {
    const error = Object.assign(new Error(path), { isPlanned: true });
    if (mustBeSeen) {
      this.#unseen.add(error);
      this.counts.errors++;
    }
    return error;
  }

  /** Takes an error that was caught or reported. */
  see = error => {
    const isCancel = /^(Canceled|Timeout)Error$/.test(error?.name);
    this.expect(
      error?.isPlanned || isCancel || error instanceof AggregateError,
      `an error is not real: ${error?.stack}`,
    );
    this.#unseen.delete(error);
    error?.errors?.forEach(this.see);
  };

  close() {
    for (const check of this.#finalChecks) check();
    for (const { message } of this.#unseen) this.faults.push(`an error was lost: ${message}`);
  }
}
