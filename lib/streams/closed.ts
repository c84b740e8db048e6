import { nameError } from '../base/class-name.js';

/** What a closed channel rejects a send with, and a receive once it is empty. */
export class ChannelClosedError extends Error {
  declare name: string;

  constructor(message = 'The channel is closed', options?: { cause?: unknown }) {
    super(message, options);
    nameError(this, 'ChannelClosedError');
  }
}
