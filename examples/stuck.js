// A job that hangs: what `dumpTree` says of it, and then what its timeout says. SIGQUIT (Ctrl-\) prints a dump too.
import { CPromise, task, wait } from 'cpromise';
import { dumpTree, main } from 'cpromise/node';

const bank = { charge: () => new Promise(() => {}) };

const reserve = task(function* reserve(item) {
  yield* CPromise.delay(60_000, item).label('warehouse');
});

function* charge() {
  yield* wait(bank.charge());
}

function* pay() {
  yield* charge();
}

function* checkout() {
  yield* CPromise.all([pay, ...['tea', 'cups', 'pot'].map(item => reserve(item))]);
}

main(function* shop() {
  const job = CPromise.from(checkout).timeout(500);
  console.log(dumpTree(job));
  console.log(yield* job.catch(error => error.stack));
});
