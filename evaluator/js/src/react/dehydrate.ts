import type { Account } from '../account.js';
import { PlangateError } from '../error.js';
import type { FeatureKey, Json, Quota } from '../types.js';
import { type Answers, type FeatureState, LOADING, answersOf } from './answers.js';

/** Plain JSON, for a prop or a script tag. Only `account` is for you to read. */
export interface DehydratedAccount {
  account: string;
  /** @internal */
  jws: string;
  /** @internal */
  keys: string;
  /** @internal */
  now: number;
  /** @internal */
  rows: Row[];
}

export interface DehydrateOptions {
  /** The amounts that the page asks about, such as `{ seats: [1] }`. Any other is `loading` until hydration ends. */
  amounts?: { [Key in FeatureKey]?: readonly number[] } | undefined;
}

/** A question, and its answers. JSON has no `Infinity`, so an unlimited amount travels as -1. */
type Row = [question: string, state: { [field: string]: Json }, remaining?: Quota];

/** No feature has this key, so its answers are those of every unknown feature. */
const UNKNOWN = '?' as FeatureKey;
const AMOUNTS = ['limit', 'remaining'] as const;

const question = (feature: string, amount?: number): string =>
  amount === undefined ? feature : `${feature} ${amount}`;

/**
 * An account's snapshot with its answers at this instant. The browser starts WebAssembly asynchronously, and
 * hydrates from these answers until it has.
 */
export function dehydrate(account: Account, options: DehydrateOptions = {}): DehydratedAccount {
  const { jws, jwks, outline } = account.core;
  if (outline.scope === 'accounts') {
    const fix = "load this account's own snapshot";
    throw new PlangateError('wrong_scope', `a snapshot of all accounts must not be sent to a browser: ${fix}`);
  }
  const now = account.now();
  const answers = answersOf(account, now);
  const packed = (feature: FeatureKey, amount?: number): Row[1] => {
    const { loading: _, ...state } = answers.state(feature, amount);
    for (const field of AMOUNTS) if (state[field] === Infinity) state[field] = -1;
    const differs = ([field, value]: [string, unknown]) => value !== LOADING[field as keyof FeatureState];
    return Object.fromEntries(Object.entries(state).filter(differs)) as Row[1];
  };
  const rows = [UNKNOWN, ...(outline.features as FeatureKey[])].map((feature): Row => {
    const left = answers.remaining(feature) as Quota;
    return [feature, packed(feature), left.ok && left.value === Infinity ? { ok: true, value: -1 } : left];
  });
  for (const [feature, amounts] of Object.entries(options.amounts ?? {})) {
    for (const amount of amounts ?? []) rows.push([question(feature, amount), packed(feature as FeatureKey, amount)]);
  }
  return { account: account.id, jws, keys: jwks, now, rows };
}

/** @internal */
export function recordedAnswers({ rows }: DehydratedAccount): Answers {
  const byQuestion = new Map(rows.map((row) => [row[0], row]));
  const plain = (feature: string) => (byQuestion.get(feature) ?? byQuestion.get(UNKNOWN)) as Row;
  return {
    state(feature, amount) {
      const row = amount === undefined ? plain(feature) : byQuestion.get(question(feature, amount));
      if (!row) return LOADING;
      const state = { ...LOADING, ...row[1], loading: false };
      for (const field of AMOUNTS) if (state[field] === -1) state[field] = Infinity;
      return state;
    },
    remaining(feature) {
      const left = plain(feature)[2] as Quota;
      return left.ok && left.value === -1 ? { ok: true, value: Infinity } : left;
    },
  };
}
