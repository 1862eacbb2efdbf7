export { openSession } from './api/lake.js';
export { type Attachment, type AttachOptions, attach } from './attach/attach.js';
export type * from './session/api.js';
export type * from './session/stream-api.js';
