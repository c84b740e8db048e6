import { noop } from '../../base/host/globals.js';
import { afterStragglers, type Subject } from '../../core/lowlevel.js';
import { type CloudflareRequest, enterRequest, inRequest } from './cloudflare-request.js';

/**
 * Calls `free` when the promises that a finished job has left have settled or had their time, so that the next job does
 * not run beside them. On Workers they end with the job's `request`, and `free` is then called from another.
 */
export function keepPlace(job: Subject, request: CloudflareRequest | undefined, free: () => void): void {
  let letGo = noop;
  function freeHere(): void {
    letGo();
    enterRequest(request);
    free();
  }
  if (!afterStragglers(job, () => inRequest(request, freeHere))) freeHere();
  else if (request) letGo = request.keep(free);
}
