// Each snippet of the README and the docs must get just the reports that its `// reports:` comments name.
import { configs } from '../../lib/eslint/index.js';
import { PAGES, snippetsOf } from '../support/docs.js';
import { expect } from '../support/index.js';
import { fix, lint } from '../support/lint.js';

const rulesOf = ({ rules }) => Object.keys(rules).flatMap(name => name.split('/').slice(1));

describe('the lint rules, on the docs,', () => {
  for (const page of PAGES) {
    const rules = [...rulesOf(configs.recommended), ...(page === 'docs/eslint.md' ? rulesOf(configs.review) : [])];

    snippetsOf(page).forEach(({ language, source }, index) => {
      it(`report what ${page} says of snippet ${index + 1}`, () => {
        const expected = source.match(/(?<=\/\/ reports: ).*/g) ?? [];
        const reports = lint(rules, source, { ts: 'typed', tsx: 'tsx' }[language] ?? 'js');
        expect(
          reports.map(({ ruleId, message }) => ruleId?.split('/')[1] ?? message),
          source,
        ).to.eql(expected);
        if (expected.length) expect(source).to.match(/^\/\/ Wrong/);
      });
    });
  }

  it('convert the example as it is shown', () => {
    const [before, after] = ['// Before\n', '// After\n'].map(title =>
      snippetsOf('docs/eslint.md')
        .find(({ source }) => source.startsWith(title))
        .source.replace(title, ''),
    );
    expect(fix('convert-async', before, 'typed').output).to.equal(after);
  });
});
