/** What a limiter rejects a job with past its `maxQueued`, and what the events of `on` end with past their `capacity`. */
export class QueueFullError extends Error {
  override name = 'QueueFullError';
}
