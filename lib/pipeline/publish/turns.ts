/** Runs `work` once all that was handed over before it has ended. */
export type Turns = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Lets one partition be written while the next is reduced, with never two of them in a reducer's memory. */
export function takingTurns(): Turns {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.then(ignore, ignore);
    return result;
  };
}

function ignore(): void {}
