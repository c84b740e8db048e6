// cpromise/testing: checks of users' own code, for any test runner.
export { cancelAtEveryStep, type EveryStepOptions } from './cancel-at-every-step.js';
