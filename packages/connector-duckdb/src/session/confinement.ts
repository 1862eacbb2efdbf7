// Checks for a confined connection: one whose SQL may not reach files or hosts outside its warehouse.
import { LochanError, type OptionMap } from '@lochan/core/internal';
import { pathOrHostRisk } from './confined-options.js';
import type { ConnectOptions } from './host-api.js';

const refusal = (what: string) => `${what} is not allowed on this connection, which is kept inside its warehouse.`;

/** Throws on a confined connection. `what` names the action, and starts the error's sentence. */
export function refuseIfConfined({ confined }: ConnectOptions, what: string): void {
  if (confined) throw new LochanError('permission_denied', refusal(what));
}

/** On a confined connection, refuses options that could name a path or a host. */
export function checkConfinedOptions({ confined }: ConnectOptions, options: OptionMap): void {
  if (!confined) return;
  for (const [key, value] of Object.entries(options)) {
    const risk = pathOrHostRisk(key, value);
    if (risk) throw new LochanError('permission_denied', `${refusal(`The option ${key}`)} ${risk}`);
  }
}

/** On a confined connection, refuses a CTE name that DuckDB could resolve to a file or a system view. */
export function checkConfinedCteName(connect: ConnectOptions, name: string): void {
  if (/\.|^(duckdb|pg|pragma|sqlite)_/i.test(name)) refuseIfConfined(connect, `The name ${name} in WITH`);
}
