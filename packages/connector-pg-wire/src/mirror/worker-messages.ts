export interface WorkerStart {
  /** A saved data folder. Without one, Postgres makes a new one, which takes seconds, and cannot be cancelled. */
  readonly image: Uint8Array<ArrayBuffer> | undefined;
}

export type WorkerRequest =
  /** Protocol messages. Those after one that fails are skipped. */
  { readonly kind: 'exchange'; readonly messages: readonly Uint8Array[] } | { readonly kind: 'save' };

/** The backend's messages, or the saved image. */
export type WorkerReply = Uint8Array;

/** Postgres's variables of these names, in shared memory. */
export interface CancelFlags {
  readonly interruptPending: Uint8Array;
  readonly queryCancelPending: Uint8Array;
  /** While it is set, a cancel is ignored. PGlite sets it for each message, and never clears it. */
  readonly doingCommandRead: Uint8Array;
}

/** The first message, which says that Postgres has started. */
export type WorkerStarted = CancelFlags | undefined;
