// Implements core's `LogStore` on one Kafka topic. By default, reads skip aborted transactions.
//
//   kafka-log.ts     appends, reads and a group's offsets
//   fetch.ts         the Fetch request; fetched-records.ts keeps its committed records
//   properties.ts    Kafka's Java properties as the client's settings
//   kafka-error.ts   classifying errors

import type { LogSettings, LogStore } from '@lochan/core';
import { KafkaLog } from './kafka-log.js';

/** Opens a Kafka topic as a log. It connects on first use, and refuses at once a property that it cannot honour. */
export function createLogStore(settings: LogSettings): LogStore {
  return new KafkaLog(settings);
}
