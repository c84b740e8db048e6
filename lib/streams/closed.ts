/** What a closed channel rejects a send with, and a receive once it is empty. */
export class ChannelClosedError extends Error {
  override name = 'ChannelClosedError';

  constructor(message = 'The channel is closed', options?: { cause?: unknown }) {
    super(message, options);
  }
}
