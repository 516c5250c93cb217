import { hasCode } from '../error.js';
import { Evaluator } from '../generated/evaluator.js';
import { Core } from '../wasm/core.js';
import { ready, refusable } from '../wasm/runtime.js';
import { Copy } from './copy.js';
import type { Hold } from './job.js';
import { type Context, type ReplicaOptions, within } from './options.js';
import type { Origin } from './origin.js';
import { Schedule } from './schedule.js';

/** Every account, packed inside the module. It cannot be read again from one text, so it is never dropped for room. */
class Accounts extends Core {
  override open(): Evaluator {
    return (this.evaluator ??= refusable(() => new Evaluator(this.jws, this.jwks, true)));
  }

  follow(jws: string, jwks: string): void {
    this.selected = undefined;
    refusable(() => this.open().follow(jws, jwks));
    this.describe();
  }

  /** In place, so that an `Account` which a handler still holds goes on working. */
  become(other: Accounts): void {
    this.release();
    this.evaluator = other.open();
    this.describe();
  }
}

/** @internal Replica mode: loads every account, and then follows the changes. */
export class Replica {
  readonly schedule: Schedule;
  readonly copy: Copy | undefined;
  /** Only ever a whole one: with pages missing, a paying account would look like one with no subscription. */
  private serving: Accounts | undefined;
  /** Kept between runs, so that a load which is cut short goes on where it stopped. */
  private building: Accounts | undefined;
  private rebuilding = true;
  private triedCopy = false;
  private keys: string | undefined;
  private readonly pageSize: number;

  constructor(
    private readonly origin: Origin,
    options: ReplicaOptions,
  ) {
    const interval = within('syncSeconds', options.syncSeconds ?? 5, 0.05, 86_400) * 1000;
    const saveInterval = within('saveSeconds', options.saveSeconds ?? 300, 1, 86_400) * 1000;
    this.pageSize = Math.floor(within('pageSize', options.pageSize ?? 2000, 1, 10_000));
    this.copy = options.store && new Copy(origin, options.store, this.pageSize, () => this.sooner(saveInterval));
    this.schedule = new Schedule(
      origin,
      () => this.sooner(interval),
      async (hold, context) => {
        await this.sync(hold);
        this.copy?.nudge(context);
      },
    );
  }

  /** It waits for the server only when it has nothing to answer from. What it gives may have expired. */
  async current(context: Context | undefined): Promise<Core | undefined> {
    const valid = (): boolean => this.serving !== undefined && this.origin.now() < this.serving.outline.expiresAt;
    if (valid()) this.schedule.nudge(context);
    else await this.schedule.wait(valid, context);
    return this.serving;
  }

  /** A short-lived snapshot is renewed well before it expires, whatever the options say. */
  private sooner(interval: number): number {
    const outline = this.serving?.outline;
    return outline ? Math.min(interval, Math.max(100, (outline.expiresAt - outline.issuedAt) / 3)) : interval;
  }

  private async sync(hold: Hold): Promise<void> {
    await ready();
    if (!this.triedCopy) await this.restore(hold);
    for (let restarted = false, more = true; more;) {
      try {
        more = await this.advance(hold);
      } catch (error) {
        if (restarted || !(hasCode(error, 'cursor_expired') || hasCode(error, 'stale_snapshot'))) throw error;
        hold();
        this.building?.release();
        this.building = this.keys = undefined;
        this.rebuilding = restarted = true;
      }
    }
  }

  private async advance(hold: Hold): Promise<boolean> {
    const { cursor = '' } = (this.rebuilding ? this.building : this.serving)?.outline ?? {};
    const { jws } = await this.origin.page(cursor, this.pageSize);
    hold();
    try {
      if (this.keys) return this.take(jws, this.keys);
    } catch (error) {
      if (!hasCode(error, 'unknown_key')) throw error;
    }
    const keys = await this.origin.keys();
    hold();
    const more = this.take(jws, keys);
    this.keys = keys;
    return more;
  }

  /** Says whether more pages are waiting. */
  private take(jws: string, keys: string): boolean {
    let target = this.rebuilding ? this.building : this.serving;
    if (target) target.follow(jws, keys);
    else target = this.building = new Accounts(jws, keys);
    const { more } = target.outline;
    if (this.rebuilding && !more) this.promote(target);
    return more;
  }

  private promote(whole: Accounts): void {
    if (this.serving) this.serving.become(whole);
    else this.serving = whole;
    this.building = undefined;
    this.rebuilding = false;
  }

  /** The pages are chained, so whatever part of a damaged copy verifies is a true start, and the server adds the rest. */
  private async restore(hold: Hold): Promise<void> {
    this.triedCopy = true;
    let whole = false;
    await this.copy
      ?.read((jws, keys) => {
        hold();
        if (this.building) this.building.follow(jws, keys);
        else this.building = new Accounts(jws, keys);
        whole ||= !this.building.outline.more;
        return this.building.outline.more;
      })
      .catch(this.origin.report);
    hold();
    if (whole && this.building) this.promote(this.building);
  }
}
