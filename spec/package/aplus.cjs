// The suite leaves rejections unhandled on purpose, so it has a process of its own.
const runSuite = require('promises-aplus-tests');
const { CPromise } = require('cpromise');

process.on('unhandledRejection', () => {}).on('rejectionHandled', () => {});
const adapter = { resolved: CPromise.resolve, rejected: CPromise.reject, deferred: CPromise.withResolvers };
runSuite(adapter, { reporter: 'dot', timeout: 5000 }, error => (process.exitCode = error ? 1 : 0));
