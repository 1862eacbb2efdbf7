import { NANOS_PER_MILLI } from '../../schema/types/calendar.js';
import { inProcessZone } from '../../schema/types/java-text.js';

/** The present as a data file's creation time, which Java writes and reads as the local clock shows it. */
export function creationTimeNow(): number {
  return Number(inProcessZone(BigInt(Date.now()) * NANOS_PER_MILLI) / NANOS_PER_MILLI);
}

/** A creation time in milliseconds since 1970. */
export function creationInstant(creationTime: number): number {
  return creationTime + new Date(creationTime).getTimezoneOffset() * 60_000;
}
