import type { Decision, FeatureKey } from 'plangate';
import { type ReactNode, useRef } from 'react';
import { offer, planOf } from './offers.js';
import type { Session } from './session.js';

function why({ reason, cause }: Decision, plan: string | undefined): string {
  if (reason === 'snapshot_expired') return 'Reconnect to use this';
  if (cause === 'trial_ended') return 'Your trial has ended';
  if (cause === 'payment_overdue') return 'A payment is overdue';
  if (cause === 'paused') return 'Your subscription is paused';
  return plan ? `Comes with ${plan}` : 'Not in your plan';
}

/** A card that shows its content if the account has `feature`, and otherwise says why not and what would help. */
export function Gate(props: { session: Session; feature: FeatureKey; title: string; children: ReactNode }) {
  const { session, feature, title, children } = props;
  const decision = session.check(feature);
  const upgrade = planOf(session, decision.upgradeTo);
  const card = useRef<HTMLElement>(null);
  const buy = (plan: string) => {
    // The button is about to go, and the keyboard's place must not go with it.
    card.current?.focus();
    session.act('plan', { plan });
  };
  return (
    <article className="card gate" ref={card} tabIndex={-1} data-testid={feature} data-allowed={decision.allowed}>
      <h2>{title}</h2>
      <div className="gated" inert={!decision.allowed}>
        {children}
      </div>
      {!decision.allowed && (
        <div className="lock">
          <svg viewBox="0 0 24 24" aria-hidden="true">
            <rect x="5" y="11" width="14" height="9" rx="2" />
            <path d="M8 11V8a4 4 0 0 1 8 0v3" />
          </svg>
          <strong>{why(decision, upgrade?.name)}</strong>
          <code>{decision.cause ?? decision.reason}</code>
          {upgrade && <button onClick={() => buy(upgrade.code)}>{offer(session, upgrade)}</button>}
        </div>
      )}
    </article>
  );
}
