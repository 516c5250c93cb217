import type { Json, Matrix, Plan } from 'plangate';
import { count, money } from './format.js';
import { offer, running } from './offers.js';
import type { Session } from './session.js';

function Perk({ feature, value }: { feature: Matrix['features'][number]; value: Json | undefined }) {
  const name = feature.description ?? feature.key;
  if (!value) {
    return (
      <li className="absent">
        <span className="unseen">No </span>
        {name}
      </li>
    );
  }
  if (value === true) return <li>{name}</li>;
  return (
    <li>
      <b>{count(value === 'unlimited' ? Infinity : Number(value))}</b> {name.toLowerCase()}
      {feature.reset !== 'never' && value !== 'unlimited' && ` a ${feature.reset}`}
    </li>
  );
}

/** Every plan, price and value here comes from the snapshot: edit the catalog, and the table follows. */
export function Pricing({ session }: { session: Session }) {
  const { plans, features, matrix } = session.live.matrix();
  const current = running(session)?.plan ?? session.account.entitlements().plan;
  // The free plan is the default, so the way to it is to cancel.
  const choose = (plan: Plan) =>
    Number(plan.price) === 0 && running(session)
      ? session.act('cancel', { atPeriodEnd: true }, 'Your subscription ends with this period.')
      : session.act('plan', { plan: plan.code }, `You chose ${plan.name}.`);
  return (
    <section id="plans">
      <h2 className="heading">Plans</h2>
      <div className="tiles">
        {plans
          .toSorted((a, b) => a.sortOrder - b.sortOrder)
          .map((plan) => {
            const held = plan.code === current;
            return (
              <article key={plan.code} className={`card plan ${held ? 'held' : ''}`} data-testid={`plan-${plan.code}`}>
                <div>
                  <h3>{plan.name}</h3>
                  <p className="muted">{plan.description}</p>
                </div>
                <p className="figure">
                  {plan.price === 'custom' ? 'Custom' : money(plan.price, plan.currency)}{' '}
                  <small>{plan.intervalDescription}</small>
                </p>
                <ul>
                  {features.map((feature) => (
                    <Perk key={feature.key} feature={feature} value={matrix[plan.code]?.[feature.key]} />
                  ))}
                </ul>
                <button
                  className={held || Number(plan.price) === 0 ? 'quiet' : ''}
                  aria-disabled={held}
                  onClick={() => held || choose(plan)}
                >
                  {held ? 'Your plan' : offer(session, plan)}
                </button>
              </article>
            );
          })}
      </div>
    </section>
  );
}
