import type { Card, Invoice } from '../protocol.js';
import { date, money } from './format.js';
import { planOf, running } from './offers.js';
import type { Session } from './session.js';

const CARDS: { card: Card; digits: string; label: string }[] = [
  { card: 'ok', digits: '4242', label: 'Always pays' },
  { card: 'decline', digits: '0002', label: 'Always declines' },
];
const TONES = { paid: 'accent', open: 'warning', void: '', uncollectible: 'danger' };

function Subscription({ session }: { session: Session }) {
  const it = running(session);
  const packs = it?.addons.find((addon) => addon.code === 'event_pack')?.quantity;
  return (
    <article className="card" data-testid="subscription">
      <h3 className="spread">
        Subscription{' '}
        {it && <span className={`pill ${it.pastDue ? 'danger' : 'accent'}`}>{it.status.replace('_', ' ')}</span>}
      </h3>
      {it ? (
        <>
          <p>
            <b>{planOf(session, it.plan)?.name ?? it.plan}</b>, from {date(it.currentPeriodStart)} to{' '}
            {date(it.currentPeriodEnd)}
            {packs && (
              <span className="muted">
                {' '}
                with {packs} × {session.workspace.eventPack.name}
              </span>
            )}
          </p>
          <div className="row">
            <button
              className="quiet"
              onClick={() => session.act('cancel', { atPeriodEnd: true }, 'It will not renew.')}
            >
              Cancel at period end
            </button>
            <button className="quiet" onClick={() => session.act('cancel', { atPeriodEnd: false }, 'Canceled.')}>
              Cancel now
            </button>
            {packs && (
              <button className="quiet" onClick={() => session.act('packs', { quantity: packs - 1 })}>
                Remove a pack
              </button>
            )}
          </div>
        </>
      ) : (
        <p className="muted">You have none. The free plan needs no subscription.</p>
      )}
    </article>
  );
}

function Invoices({ invoices }: { invoices: Invoice[] }) {
  if (invoices.length === 0) return <p className="muted">None yet. The first comes with the first paid period.</p>;
  return (
    <table>
      <thead>
        <tr>
          <th className="optional">No.</th>
          <th>Date</th>
          <th className="optional">For</th>
          <th>Status</th>
          <th>Total</th>
        </tr>
      </thead>
      <tbody>
        {invoices.map((it) => (
          <tr key={it.number}>
            <td className="optional">{it.number}</td>
            <td>{date(Date.parse(it.created_at))}</td>
            <td className="optional">{it.lines.map((line) => line.description).join(', ')}</td>
            <td>
              <span className={`pill ${TONES[it.status]}`}>{it.status}</span>
              {it.status !== 'paid' && it.last_payment_error && <span className="muted"> declined</span>}
            </td>
            <td>{money(it.total, it.currency)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Billing({ session }: { session: Session }) {
  return (
    <section id="billing">
      <h2 className="heading">Billing</h2>
      <div className="tiles pairs">
        <Subscription session={session} />
        <article className="card">
          <h3>Test card</h3>
          <div className="row">
            {CARDS.map(({ card, digits, label }) => (
              <button
                key={card}
                className="quiet payment"
                aria-pressed={session.billing.card === card}
                onClick={() => session.act('card', { card }, 'Card saved.')}
              >
                •••• {digits} <small>{label}</small>
              </button>
            ))}
          </div>
        </article>
        <article className="card wide" data-testid="invoices">
          <h3>Invoices</h3>
          <Invoices invoices={session.billing.invoices} />
        </article>
      </div>
    </section>
  );
}
