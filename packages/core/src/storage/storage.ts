/** What a store knows of a file without reading it. */
export interface FileStatus {
  readonly size: number;
  readonly modifiedMillis: number;
}

/** A file or folder that a listing found. */
export interface DirectoryEntry {
  readonly name: string;
  readonly isDirectory: boolean;
}

/** A part of a file, in bytes. */
export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

/**
 * Where a warehouse's files live. A path is the warehouse's location followed by `/` and names, which are literal:
 * `%2F` in a path is three characters of a name. Parent directories appear as needed. Every failure is a LochanError
 * that names the path.
 */
export interface Storage {
  /** Fails with `file_not_found` if there is no such file. A range that passes the end is cut short. */
  read(path: string, range?: ByteRange): Promise<Uint8Array>;
  /** Undefined if there is no file at the path; a directory is no file. */
  stat(path: string): Promise<FileStatus | undefined>;
  /** The direct children, in any order; none if the directory is missing. */
  list(directory: string): Promise<DirectoryEntry[]>;
  /** Makes or replaces the file, whole and durable. A reader sees the old bytes or the new ones. */
  write(path: string, bytes: Uint8Array): Promise<void>;
  /**
   * A faster `write` for a unique name that nothing refers to yet. Until it returns, and after a crash, the file may be
   * incomplete. A store for which that is no faster leaves it out.
   */
  writeNew?(path: string, bytes: Uint8Array): Promise<void>;
  /** Like `write`, but may be lost, or left empty, by a crash. For files that readers verify and can do without. */
  writeHint(path: string, bytes: Uint8Array): Promise<void>;
  /**
   * Makes the file, whole and durable, unless the path is taken.
   * Of several callers that race for one path, exactly one gets true. After a failure the file may or may not exist.
   */
  createIfAbsent(path: string, bytes: Uint8Array): Promise<boolean>;
  /** Removes a file, durably. A missing file is no error. */
  delete(path: string): Promise<void>;
  makeDirectory(path: string): Promise<void>;
  /** Removes a directory with all that it holds. A missing directory is no error. */
  deleteDirectory(path: string): Promise<void>;
  /** Moves a file or a directory to a path that is free. Atomic only where the store is a file system. */
  rename(from: string, to: string): Promise<void>;
  /** Where this machine's programs can open the path directly; undefined for a remote store. */
  localPath(path: string): string | undefined;
  /** Stores a finished local file at the path, durably. The file may already be at `localPath(path)`; it is kept. */
  upload(localFile: string, path: string): Promise<void>;
  download(path: string, localFile: string): Promise<void>;
  close(): Promise<void>;
}

/** Durably writes a file with a unique name, which nothing may refer to before this returns. */
export function writeNewFile(storage: Storage, path: string, bytes: Uint8Array): Promise<void> {
  return storage.writeNew ? storage.writeNew(path, bytes) : storage.write(path, bytes);
}
