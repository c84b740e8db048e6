// `cpFetch` has to give `fetch` an init of its own, for the signal. That must mean what the user's did.

/** The members of `RequestInit`, and Node's `dispatcher`. `fetch` reads each by name, so a getter of a class counts. */
const MEMBERS = (
  'body cache credentials dispatcher duplex headers integrity keepalive method mode priority redirect ' +
  'referrer referrerPolicy signal window'
).split(' ');

const OWN_OPTIONS = ['timeout', 'grace', 'label', 'fetch'];

/** A plain copy of `given`, without the options of `cpFetch` itself. */
export function copyInit(input: string | URL | Request, given: object): RequestInit {
  const members = given as Record<string, unknown>;
  const init = { ...members };
  // Hosts and frameworks add members of their own.
  for (const name in members) if (typeof members[name] !== 'function') init[name] = members[name];
  for (const name of MEMBERS) if (members[name] !== undefined) init[name] = members[name];
  for (const name of OWN_OPTIONS) delete init[name];

  // Any member, and so our signal, resets the referrer of a `Request`.
  const { referrer, referrerPolicy } = input as Partial<Request>;
  const isEmpty = MEMBERS.every(name => init[name] === undefined);
  return isEmpty && referrer !== undefined ? { ...init, referrer, referrerPolicy } : init;
}
