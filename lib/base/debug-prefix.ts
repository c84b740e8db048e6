/** What each warning of `cpromise/debug` begins with, after the name of the package. */
export const DEBUG_PREFIX = 'debug: ';
