export type { Account } from './account.js';
export { PlangateError } from './error.js';
export { type ConnectOptions, type LiveAccount, connect } from './live/live.js';
export { type LoadOptions, type Snapshot, load } from './snapshot.js';
export type * from './types.js';
