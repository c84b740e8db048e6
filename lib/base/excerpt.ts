const LONGEST_EXCERPT = 80;

/** The start of a function's text on one line, by which a warning names work that has no name and no place. */
export const excerptOf = (code: string): string => code.replace(/\s+/g, ' ').slice(0, LONGEST_EXCERPT);
