// What every contender is asked: five plans that each add a fifth of the features, and an account on the third.
import * as notation from '../conformance/notation.mjs';

export const PLANS = ['free', 'starter', 'pro', 'business', 'enterprise'];
export const PLAN = 'pro';
export const DAY = 86_400_000;

/** Each feature's key, the plans that give it, and the right answer. */
export function workload(count) {
  // As property names the keys are interned, like the literals in a program.
  const names = Array.from({ length: count }, (_, index) => [`feature_${index}_enabled`]);
  return Object.keys(Object.fromEntries(names)).map((key, index) => {
    const plans = PLANS.slice(index % PLANS.length);
    return { key, plans, allowed: plans.includes(PLAN) };
  });
}

/** The payload of an account snapshot issued now. Every third feature is a monthly limit with usage. */
export function payloadFor(features, facts) {
  const now = Math.floor(Date.now() / 1000) * 1000;
  const day = (offset) => notation.iso(now + offset * DAY);
  const limits = new Set(features.filter((_, index) => index % 3 === 0));
  const gives = (plan) =>
    features.filter((it) => it.plans.includes(plan)).map((it) => [it.key, limits.has(it) ? 1000 : true]);
  return notation.payload({
    issued: day(0),
    expires: day(1),
    features: features.map((it) =>
      limits.has(it) ? notation.feature(it.key, 'limit', { reset: 'month' }) : notation.feature(it.key, 'boolean'),
    ),
    plans: PLANS.map((plan, rank) => notation.plan(plan, rank * 20, Object.fromEntries(gives(plan)))),
    sub: notation.sub(PLAN, { period: [day(-5), day(25)] }),
    usage: [...limits].map((it) => [it.key, day(-5), 400]),
    ...facts,
  });
}
