import { PlangateError, hasCode } from '../error.js';
import { type Snapshot, load } from '../snapshot.js';
import { ready } from '../wasm/runtime.js';
import { Job, waitWhile } from './job.js';
import { type Context, type TokenOptions, invalid, within } from './options.js';
import type { Origin } from './origin.js';
import { Refusal } from './refusal.js';
import { Schedule } from './schedule.js';

const MAX_TOKEN_LENGTH = 16 << 10;
/** Anyone can send an unknown `kid`, so this is all the load that they can put on the server. */
const REFETCH_MS = 5000;
const REFETCH_WAIT_MS = 10_000;
const CATALOG_WAIT_MS = 1000;

function cookieValue(cookies: string, name: string): string | undefined {
  for (const pair of cookies.split(';')) {
    const at = pair.indexOf('=');
    if (at > 0 && pair.slice(0, at).trim() === name)
      return pair
        .slice(at + 1)
        .trim()
        .replace(/^"|"$/g, '');
  }
  return undefined;
}

function fieldName(option: string, name: string | false): string | false {
  if (name === false || (typeof name === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(name))) return name;
  throw invalid(option, `must be the name of a ${option}, or false`);
}

/** @internal Token mode: verifies the snapshot that a request brings, once. */
export class Tokens {
  readonly schedule: Schedule | undefined;
  private readonly header: string | false;
  private readonly cookie: string | false;
  private readonly capacity: number;
  /** The least recently used comes first. */
  private readonly verified = new Map<string, Snapshot>();
  private readonly refetch: Job;
  private refetchedAt = -Infinity;
  private keys: string | undefined;
  private catalog: Snapshot | undefined;
  /** Whether the first sync has had its chance. */
  private warm = false;

  constructor(
    private readonly origin: Origin,
    options: TokenOptions,
  ) {
    const header = fieldName('header', options.header ?? 'plangate-snapshot');
    this.header = header && header.toLowerCase();
    this.cookie = fieldName('cookie', options.cookie ?? 'plangate');
    if (!this.header && !this.cookie) throw invalid('cookie', 'and header cannot both be false');
    this.capacity = within('cacheSize', options.cacheSize ?? 2000, 1, 100_000);
    const interval = within('syncSeconds', options.syncSeconds ?? 60, 0.05, 86_400) * 1000;
    this.keys = origin.pinnedKeys;
    this.refetch = new Job(() => this.fetchKeys(), origin.report);
    this.schedule = origin.url
      ? new Schedule(
          origin,
          () => interval,
          () => this.sync(),
        )
      : undefined;
  }

  find(header: (name: string) => string | null | undefined): string | undefined {
    const token =
      (this.header && header(this.header)) || (this.cookie && cookieValue(header('cookie') ?? '', this.cookie));
    return token ? token.replace(/^bearer +/i, '') : undefined;
  }

  async open(token: string, context: Context | undefined): Promise<Snapshot | Refusal> {
    this.schedule?.nudge(context);
    const known = this.verified.get(token);
    if (known) {
      this.verified.delete(token);
      this.verified.set(token, known);
      return known;
    }
    if (token.length > MAX_TOKEN_LENGTH) return new Refusal(401, 'snapshot_too_large', 'the snapshot is over 16 KiB');
    if (!this.warm || !this.keys) {
      await this.schedule?.wait(() => this.warm && !!this.keys, context, this.keys ? CATALOG_WAIT_MS : undefined);
      this.warm = true;
    }
    if (!this.keys) return new Refusal(503, 'snapshot_unavailable', 'the keys that verify snapshots are not loaded');
    await ready();
    try {
      return await this.verify(token).catch(async (error: unknown) => {
        if (this.origin.pinnedKeys || !hasCode(error, 'unknown_key') || !(await this.keysRenewed(context))) throw error;
        return this.verify(token);
      });
    } catch (error) {
      // Bad keys are the host's fault, and not the caller's.
      if (!(error instanceof PlangateError) || error.code === 'invalid_keys') throw error;
      return new Refusal(401, error.code, error.message);
    }
  }

  private async verify(token: string): Promise<Snapshot> {
    const { keys, catalog } = this;
    const snapshot = await load(token, { keys: keys as string, catalog });
    if ((snapshot.scope !== 'compact' && snapshot.scope !== 'account') || snapshot.accounts.length !== 1) {
      throw new PlangateError('account_not_in_snapshot', `the snapshot's scope is ${snapshot.scope}, not one account`);
    }
    if (keys === this.keys && catalog === this.catalog) this.verified.set(token, snapshot);
    for (const [oldest, { core }] of this.verified) {
      if (this.verified.size <= this.capacity) break;
      this.verified.delete(oldest);
      core.release();
    }
    return snapshot;
  }

  private async keysRenewed(context: Context | undefined): Promise<boolean> {
    const before = this.keys;
    if (this.origin.now() >= this.refetchedAt + REFETCH_MS) {
      this.refetchedAt = this.origin.now();
      this.refetch.start(context);
    }
    await waitWhile(() => this.refetch.running, REFETCH_WAIT_MS);
    return this.keys !== before;
  }

  private async fetchKeys(): Promise<void> {
    const keys = await this.origin.keys();
    if (keys === this.keys) return;
    // A proxy's error page must not take the place of good keys. The keys are read before the snapshot is.
    await load('', { keys }).catch((error: unknown) => {
      if (!hasCode(error, 'malformed_snapshot')) throw error;
    });
    this.keys = keys;
    // What a withdrawn key signed must stop passing.
    this.verified.clear();
  }

  private async sync(): Promise<void> {
    const [keys, jws] = await Promise.allSettled([this.fetchKeys(), this.origin.catalog()]);
    if (keys.status === 'rejected') throw keys.reason;
    if (jws.status === 'rejected') throw jws.reason;
    const catalog = await load(jws.value, { keys: this.keys as string });
    if (catalog.core.outline.revision !== this.catalog?.core.outline.revision) {
      this.catalog = catalog;
      this.verified.clear();
    }
    this.warm = true;
  }
}
