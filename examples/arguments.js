// Reads the command line of an example. A mistake ends the program with 2, before anything has started.
import { parseArgs } from 'node:util';

export const isHttpUrl = text => /^https?:/i.test(text) && URL.canParse(text);

export function refuse(message) {
  console.error(message);
  process.exit(2);
}

/** Gives the `url` that is the only argument, if there is one, and each of the whole numbers that `defaults` names. */
export function readArguments(defaults = {}) {
  const options = Object.fromEntries(Object.keys(defaults).map(name => [name, { type: 'string' }]));
  let parsed;
  try {
    parsed = parseArgs({ options, allowPositionals: true });
  } catch (error) {
    refuse(error.message);
  }
  const [url, extra] = parsed.positionals;
  if (extra !== undefined) refuse(`Only one URL is taken; got ${JSON.stringify(extra)} too`);
  if (url !== undefined && !isHttpUrl(url))
    refuse(`The argument must be an http or https URL; got ${JSON.stringify(url)}`);

  const result = { ...defaults, url };
  for (const [name, text] of Object.entries(parsed.values)) {
    const most = name === 'port' ? 65_535 : 2 ** 31;
    if (!/^\d+$/.test(text) || Number(text) > most)
      refuse(`--${name} must be a whole number up to ${most}; got ${JSON.stringify(text)}`);
    result[name] = Number(text);
  }
  return result;
}
