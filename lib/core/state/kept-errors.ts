/** The cleanup errors that have a keeper although a live waiter gets them too, each with the cancel that led to it. */
export const keptErrors = new WeakMap<object, unknown>();
