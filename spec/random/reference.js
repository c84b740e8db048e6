// What a program gives when it is written with async/await, if nothing is canceled and nothing fails.

export function reference(program) {
  async function evaluate(work) {
    switch (work.type) {
      case 'leaf':
        return work.kind === 'bare' ? undefined : work.value;
      case 'shared':
        return 'shared';
      case 'timeout':
        return evaluate(work.work);
      case 'chain':
        return work.how === 'then' ? evaluate(work.work).then(() => evaluate(work.next)) : evaluate(work.work);
      case 'group':
        if (work.how === 'race' || work.how === 'any') return 'raced';
        if (work.how === 'someFirst') return evaluate(work.works[0]);
        return Promise[work.how === 'allSettled' ? 'allSettled' : 'all'](work.works.map(evaluate));
      default:
        return run(work.body);
    }
  }

  async function run(body) {
    const results = [];
    for (const statement of body) {
      if (statement.type === 'yield') results.push(await evaluate(statement.work));
      else if (statement.type === 'try' || statement.how === 'delegate') results.push(await run(statement.body));
    }
    return results;
  }

  return run(program.body);
}
