import { type ClientOptions, call } from './call.js';
import { type Client, operations } from './operations.js';

export type { CallOptions, ClientOptions } from './call.js';
export { ApiError } from './error.js';
export type { Client } from './operations.js';
export type * as Api from './schemas.js';

/** A client of the HTTP API, for a backend: its key is a secret. */
export function createClient(options: ClientOptions): Client {
  const send = call(options);
  const methods = Object.entries(operations).map(([name, it]) => [name, (...args: unknown[]) => send(it, args)]);
  return Object.fromEntries(methods) as Client;
}
