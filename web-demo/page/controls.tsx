import { useState } from 'react';
import { DAY } from '../traffic.js';
import { count, date } from './format.js';
import { running } from './offers.js';
import type { Session } from './session.js';

const STATUS = { streaming: 'Live', polling: 'Polling', offline: 'Offline', closed: 'Closed' };

/** The next instant at which time alone changes something. */
function milestone(session: Session): [name: string, at: number | null] {
  const it = running(session);
  if (it?.trialing) return ['end of trial', it.trialEnd];
  if (it?.pastDue && it.entitled) return ['end of grace', it.gracePeriodEnd];
  if (it?.active) return [it.cancelAtPeriodEnd ? 'end of period' : 'renewal', it.currentPeriodEnd];
  return ['usage reset', session.check('events').resetsAt];
}

/** Not part of the fictional product: the levers that show Plangate at work. */
export function Controls({ session }: { session: Session }) {
  const { network, offline } = session;
  const status = offline ? 'offline' : session.live.status;
  const [name, at] = milestone(session);
  const [open, setOpen] = useState(false);
  return (
    <aside className="controls" aria-label="Demo controls">
      <button className="spread handle" aria-expanded={open} onClick={() => setOpen(!open)}>
        Demo controls
        <span className={`status ${status}`}>{date(session.account.now())}</span>
      </button>
      <div className="intro">
        <h2>Plangate demo</h2>
        <p>Tidepool is made up. Its plans, locks and meter are real, and judged in this tab from a signed snapshot.</p>
      </div>
      <div className="group">
        <h3 className="spread">
          Network
          <span className={`status ${status}`} data-testid="status">
            {STATUS[status]}
          </span>
        </h3>
        <button
          className="spread switch"
          role="switch"
          aria-checked={network.unplugged}
          onClick={() => session.setOffline(!network.unplugged)}
        >
          Go offline
        </button>
      </div>
      <div className="group">
        <h3>{offline ? 'This tab’s clock' : 'Server’s clock'}</h3>
        <p className="figure" data-testid="today">
          {date(session.account.now())}
        </p>
        <div className="row">
          <button onClick={() => session.travel((now) => now + DAY)}>+1 day</button>
          <button onClick={() => session.travel((now) => now + 7 * DAY)}>+1 week</button>
        </div>
        <button aria-disabled={!at} onClick={() => at && session.travel((now) => Math.max(now, at))}>
          Skip to {name}
        </button>
      </div>
      <div className="group">
        <dl className="row">
          <div>
            <dt>Checks made</dt>
            <dd data-testid="checks">{count(session.checks)}</dd>
          </div>
          <div>
            <dt>Requests sent</dt>
            <dd data-testid="requests">{count(network.sent)}</dd>
          </div>
        </dl>
        <button onClick={() => session.checkMany(10_000)}>Run 10,000 checks</button>
      </div>
      <div className="group tour">
        <h3>Things to try</h3>
        <ol>
          <li>Start the trial, go offline, and skip to its end.</li>
          <li>Send events to the limit, then buy more.</li>
          <li>Pick the card that declines, and skip to a renewal.</li>
        </ol>
      </div>
      <div className="row links">
        <button onClick={() => session.startOver()}>Start over</button>
        <a href={`${session.workspace.plangateUrl}/console`} target="_blank" rel="noreferrer">
          Console
        </a>
      </div>
    </aside>
  );
}
