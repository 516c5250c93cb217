// In Workers, I/O belongs to the request that began it. If that request is cancelled, its promises never settle. So
// nothing here shares a promise: a job holds a lease that lapses, and whoever waits for it polls on its own timer.
import { PlangateError } from '../error.js';
import { pause } from '../http.js';
import type { Context } from './options.js';

/** Longer than one call to the server may take. */
const LEASE_MS = 15_000;
const POLL_MS = 10;

/** @internal Call it after each wait. It renews the lease, or throws if another run has taken over. */
export type Hold = () => void;

/** @internal Work of which one run goes on at a time. */
export class Job {
  private lease: { until: number } | undefined;

  constructor(
    private readonly work: (hold: Hold, context: Context | undefined) => Promise<void>,
    private readonly report: (error: unknown) => void,
  ) {}

  get running(): boolean {
    return this.lease !== undefined && Date.now() < this.lease.until;
  }

  /** Runs in the background, unless a run is under way. */
  start(context: Context | undefined): void {
    if (this.running) return;
    const run = this.run(context).catch(this.report);
    context?.waitUntil(run);
  }

  /** A whole run, after the one that is under way. */
  async run(context?: Context): Promise<void> {
    while (this.running) await pause(POLL_MS);
    const lease = (this.lease = { until: Date.now() + LEASE_MS });
    const hold = (): void => {
      if (this.lease !== lease) throw new PlangateError('stalled', 'background work stalled and was started again');
      lease.until = Date.now() + LEASE_MS;
    };
    try {
      await this.work(hold, context);
    } finally {
      if (this.lease === lease) this.lease = undefined;
    }
  }
}

/** @internal */
export async function waitWhile(pending: () => boolean, mostMs: number): Promise<void> {
  for (const end = Date.now() + mostMs; pending() && Date.now() < end;) await pause(POLL_MS);
}

/** @internal A timer that keeps no Node process alive. */
export function later(ms: number, work: () => void): ReturnType<typeof setTimeout> {
  const timer = setTimeout(work, ms);
  (timer as { unref?(): void }).unref?.();
  return timer;
}
