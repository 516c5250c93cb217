import { Banner } from './banner.js';
import { Billing } from './billing.js';
import { Controls } from './controls.js';
import { Dashboard } from './dashboard.js';
import { planOf } from './offers.js';
import { Pricing } from './pricing.js';
import type { Session } from './session.js';

export function App({ session }: { session: Session }) {
  const { notice } = session;
  const plan = planOf(session, session.account.entitlements().plan);
  return (
    <div className="shell" data-busy={session.pending > 0}>
      <header className="top">
        <span className="brand">
          <img src="/icon.svg" alt="" width="30" height="30" />
          Tidepool
        </span>
        <nav aria-label="Sections">
          <a href="#overview">Overview</a>
          <a href="#plans">Plans</a>
          <a href="#billing">Billing</a>
        </nav>
        <span className="workspace">
          {session.workspace.account}
          <span className="pill accent" data-testid="plan">
            {plan?.name ?? 'No plan'}
          </span>
        </span>
      </header>
      <main>
        <Banner session={session} />
        <Dashboard session={session} />
        <Pricing session={session} />
        <Billing session={session} />
      </main>
      {/* Last, so that its counter includes the checks made above. */}
      <Controls session={session} />
      <div className="notices" role="status">
        {notice && <p className={notice.failed ? 'failed' : ''}>{notice.text}</p>}
      </div>
    </div>
  );
}
