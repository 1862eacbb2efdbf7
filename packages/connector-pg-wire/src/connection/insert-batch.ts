import type { Channel, Frame } from '../protocol/channel.js';
import { type BoundValue, readMessage } from '../protocol/frontend.js';

const MAX_BATCH_ROWS = 1000;

/** A Bind and an Execute that are received but not yet handled, perhaps with a Describe between them. */
export interface PendingExecution {
  readonly values: readonly BoundValue[];
  readonly isDescribed: boolean;
}

function messageIfValid(frame: Frame | undefined) {
  try {
    return frame && readMessage(frame);
  } catch {
    // The message loop reports the malformed message when it reaches it.
    return undefined;
  }
}

/** The consecutive executions of `statement` that wait in the input buffer. Does not consume them. */
export function pendingExecutions(channel: Channel, statement: string, parameterCount: number): PendingExecution[] {
  const frames = channel.peekFrames();
  const next = () => messageIfValid(frames.next().value ?? undefined);
  const executions: PendingExecution[] = [];
  while (executions.length < MAX_BATCH_ROWS) {
    const bind = next();
    if (bind?.kind !== 'Bind' || bind.statement !== statement || bind.portal !== '') break;
    let message = next();
    const isDescribed = message?.kind === 'Describe' && message.target === 'portal' && message.name === '';
    if (isDescribed) message = next();
    if (message?.kind !== 'Execute' || message.portal !== '' || bind.values.length !== parameterCount) break;
    executions.push({ values: bind.values, isDescribed });
  }
  return executions;
}
