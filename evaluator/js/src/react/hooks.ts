'use client';

import { type ReactNode, useContext, useMemo, useSyncExternalStore } from 'react';
import { PlangateError } from '../error.js';
import type { FeatureKey } from '../types.js';
import type { Answers, FeatureState, Remaining } from './answers.js';
import { StoreContext } from './provider.js';

const fingerprint = (answer: unknown): string =>
  JSON.stringify(answer, (_, value: unknown) => (value === Infinity ? 'Infinity' : value));

/** React renders again when an answer's identity changes, so an equal answer keeps the last one's. */
function useAnswer<T>(ask: (answers: Answers) => T, question: unknown[]): T {
  const store = useContext(StoreContext);
  if (!store)
    throw new PlangateError('missing_provider', "Plangate's hooks and <Gate> need a <PlangateProvider> above");
  const [current, first] = useMemo(() => {
    let last: { answers: Answers; answer: T } | undefined;
    const read = (answers: Answers): T => {
      if (last?.answers !== answers) {
        const answer = ask(answers);
        last = { answers, answer: last && fingerprint(last.answer) === fingerprint(answer) ? last.answer : answer };
      }
      return last.answer;
    };
    return [() => read(store.current), () => read(store.first)];
  }, [store, ...question]);
  return useSyncExternalStore(store.subscribe, current, first);
}

/** The decision about a feature, and its value. With an `amount`, a limit must have room for all of it. */
export function useEntitlement(feature: FeatureKey, amount?: number): FeatureState {
  return useAnswer((answers) => answers.state(feature, amount), [feature, amount]);
}

/** What is left of a limit. `Infinity` is unlimited. */
export function useRemaining(feature: FeatureKey): Remaining {
  return useAnswer((answers) => answers.remaining(feature), [feature]);
}

export interface GateProps {
  feature: FeatureKey;
  /** A limit must have room for all of it. */
  amount?: number | undefined;
  /** Shown on a denial. A function is given the decision. */
  fallback?: ReactNode | ((denial: FeatureState) => ReactNode);
  /** Shown while there is no answer. */
  loading?: ReactNode;
  children?: ReactNode;
}

/** Shows its children if the account may use the feature. */
export function Gate({ feature, amount, fallback, loading, children }: GateProps): ReactNode {
  const detailed = typeof fallback === 'function';
  // No more of the decision than is shown, so that usage does not render an open gate again.
  const shown = useAnswer(
    (answers) => {
      const state = answers.state(feature, amount);
      if (state.loading) return 'loading';
      return state.allowed ? 'allowed' : detailed && state;
    },
    [feature, amount, detailed],
  );
  if (shown === 'allowed') return children ?? null;
  if (shown === 'loading') return loading ?? null;
  return (detailed ? fallback(shown as FeatureState) : fallback) ?? null;
}
