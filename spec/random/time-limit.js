/** For a spec of random programs, which takes a minute under coverage. It is there to end a hang, not to time them. */
export const TIME_LIMIT = 15 * 60_000;
