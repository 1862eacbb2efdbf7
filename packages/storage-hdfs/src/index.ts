// Implements core's `Storage` on HDFS, over WebHDFS. Create-if-absent is a rename that does not overwrite.
//
//   hdfs-storage.ts       the storage
//   web-hdfs.ts           HTTP requests, redirects, retries and failover
//   cluster.ts            finding the name nodes from the location and Hadoop's settings
//   remote-exception.ts   classifying errors

import type { OptionMap, Storage } from '@lochan/core';
import { readCluster } from './cluster.js';
import { HdfsStorage } from './hdfs-storage.js';

/**
 * Opens the cluster that holds an `hdfs://`, `webhdfs://` or `swebhdfs://` location, with Paimon's catalog options.
 * Fails at once if no name node answers.
 */
export async function createStorage(location: string, options: OptionMap): Promise<Storage> {
  const storage = new HdfsStorage(await readCluster(location, options));
  try {
    await storage.stat(location);
  } catch (error) {
    await storage.close();
    throw error;
  }
  return storage;
}
