import type { Decision } from '../types.js';
import { toMillionths } from './amount.js';

const MAX_TOTALS = 10_000;

/** @internal Names one account's count of one feature in one window. */
export function meterOf(account: string, feature: string, resetsAt: number | null): string {
  return `${resetsAt} ${feature} ${account}`;
}

/** @internal The usage that a gate knows of and a snapshot does not show yet. Amounts are millionths. */
export class Tally {
  private readonly unsent = new Map<string, bigint>();
  /** The server answers a record with the window's total, which has every other gate's usage in it too. */
  private readonly totals = new Map<string, { used: bigint; at: number }>();

  add(meter: string, amount: bigint): void {
    const sum = (this.unsent.get(meter) ?? 0n) + amount;
    if (sum) this.unsent.set(meter, sum);
    else this.unsent.delete(meter);
  }

  learn(meter: string, used: number, at: number): void {
    this.totals.delete(meter);
    this.totals.set(meter, { used: toMillionths(used), at });
    if (this.totals.size > MAX_TOTALS) this.totals.delete(this.totals.keys().next().value as string);
  }

  /** How much more has been used than `decision` says, if it came from a snapshot of `issuedAt`. */
  beyond(meter: string, decision: Decision, issuedAt: number): bigint {
    const total = this.totals.get(meter);
    // A later snapshot wins even if it is lower: a count can be set back.
    const missed = total && total.at >= issuedAt ? total.used - toMillionths(decision.used ?? 0) : 0n;
    return (this.unsent.get(meter) ?? 0n) + (missed > 0n ? missed : 0n);
  }
}
