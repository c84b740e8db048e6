import { keepName, nameError } from './class-name.js';

/**
 * What a closed channel rejects a send with, and a receive once it is empty.
 *
 * @example
 * const jobs = channel();
 * jobs.close();
 * await jobs.receive().catch(() => console.log('no more jobs'), ChannelClosedError);
 * // prints: no more jobs
 */
export class ChannelClosedError extends Error {
  declare name: string;

  constructor(message = 'The channel is closed', options?: { cause?: unknown }) {
    super(message, options);
    nameError(this, 'ChannelClosedError');
  }
}

keepName(ChannelClosedError, 'ChannelClosedError');
