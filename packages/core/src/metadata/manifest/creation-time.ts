import { NANOS_PER_MILLI } from '../../schema/types/calendar.js';
import { inProcessZone } from '../../schema/types/java-text.js';

/** The creation time for a new data file: local wall-clock milliseconds, as Java stores it. */
export function creationTimeNow(): number {
  return Number(inProcessZone(BigInt(Date.now()) * NANOS_PER_MILLI) / NANOS_PER_MILLI);
}

/** Converts a data file's wall-clock creation time to milliseconds since 1970 UTC. */
export function creationInstant(creationTime: number): number {
  return creationTime + new Date(creationTime).getTimezoneOffset() * 60_000;
}
