import type { Account } from '../account.js';
import type { Decision, FeatureKey, Json, Quota } from '../types.js';

/** A decision, without `validUntil`: that moves with every snapshot, and would render everything again. */
export interface FeatureState extends Omit<Decision, 'validUntil'> {
  /** There is no answer yet. `allowed` is false meanwhile, with no `reason`. */
  loading: boolean;
  /** The feature's value, most usefully a config feature's. */
  value: Json | undefined;
}

export type Remaining = Quota | { ok: false; error: 'loading' };

/** @internal What a render reads. It stands still in time, so that all of one render agrees. */
export interface Answers {
  state(feature: FeatureKey, amount?: number): FeatureState;
  remaining(feature: FeatureKey): Remaining;
}

/** @internal */
export const LOADING: FeatureState = {
  allowed: false,
  reason: null,
  cause: null,
  plan: null,
  limit: null,
  used: null,
  remaining: null,
  overage: null,
  resetsAt: null,
  upgradeTo: null,
  loading: true,
  value: undefined,
};

/** @internal */
export const noAnswers: Answers = { state: () => LOADING, remaining: () => ({ ok: false, error: 'loading' }) };

/** @internal */
export function answersOf(account: Account, now = account.now()): Answers {
  const view = account.at(now);
  return {
    state(feature, amount) {
      const { validUntil: _, ...decision } = view.check(feature, amount);
      return { ...decision, loading: false, value: view.value(feature) };
    },
    remaining: (feature) => view.remaining(feature),
  };
}
