import { transformSync } from 'esbuild';
import ts from 'typescript';
import { CanceledError, CPromise, currentScope, expect, failure, log, never, task } from '../../support/index.js';

const source = `
  return class Users {
    static table = 'Users';
    name = 'users';

    @wrap
    *load(id) {
      currentScope().defer(() => log.push('cleaned'));
      return [this.name, yield id];
    }

    @wrap
    async save() {
      currentScope().onCancel(() => log.push('told'));
      await never();
    }

    @wrap
    static *count() {
      return yield this.table;
    }
  }`;
const compilers = {
  esbuild: text => transformSync(text, { loader: 'ts', target: 'es2022' }).code,
  TypeScript: text => ts.transpile(text, { target: ts.ScriptTarget.ES2022 }),
};

const variants = Object.entries(compilers).flatMap(each => [task, CPromise.promisify].map(wrap => [wrap, ...each]));

for (const [wrap, name, compile] of variants) {
  describe(`${wrap.name} as a method decorator, compiled by ${name}`, () => {
    const given = { wrap, currentScope, log, never };
    const code = `${compile(`function define() { ${source} }`)}; return define();`;
    const Users = new Function(...Object.keys(given), code)(...Object.values(given));

    it('makes each call a task, with its arguments and its this', async () => {
      expect([await new Users().load(7), await Users.count(), log]).to.eql([['users', 7], 'Users', ['cleaned']]);
    });

    it('lets a generator or an async method be canceled', async () => {
      for (const task of [new Users().load(never()), new Users().save()]) {
        task.cancel();
        expect(await failure(task)).to.be.instanceOf(CanceledError);
      }
      expect(log).to.have.members(['cleaned', 'told']);
    });
  });
}
