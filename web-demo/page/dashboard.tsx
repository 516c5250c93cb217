import { DAY, visitors } from '../traffic.js';
import { count, date } from './format.js';
import { Gate } from './gate.js';
import { Meter } from './meter.js';
import type { Session } from './session.js';

const FUNNEL = [
  ['Visited', 100],
  ['Signed up', 58],
  ['Activated', 34],
  ['Paid', 12],
] as const;

const total = (days: { count: number }[]): number => days.reduce((sum, day) => sum + day.count, 0);

function Chart({ days, kind }: { days: { count: number }[]; kind: 'past' | 'future' }) {
  const points = days.map((day, index) => [(index * 600) / (days.length - 1), 190 - day.count / 16] as const);
  const step = 600 / (days.length - 1) / 3;
  const height = (index: number) => points[Math.max(0, Math.min(index, points.length - 1))]?.[1] ?? 0;
  const slope = (index: number) => (height(index + 1) - height(index - 1)) / 6;
  const curve = points.map(([x, y], index) =>
    index === 0
      ? `M${x} ${y}`
      : `C${x - 2 * step} ${height(index - 1) + slope(index - 1)} ${x - step} ${y - slope(index)} ${x} ${y}`,
  );
  return (
    <svg className={`chart ${kind}`} viewBox="0 0 600 160" preserveAspectRatio="none" aria-hidden="true">
      <linearGradient id={kind} x2="0" y2="1">
        <stop stopColor="currentColor" stopOpacity="0.25" />
        <stop offset="1" stopColor="currentColor" stopOpacity="0" />
      </linearGradient>
      <path className="grid" d="M0 10H600M0 60H600M0 110H600M0 159H600" />
      <path d={`${curve.join('')}V160H0Z`} fill={`url(#${kind})`} />
      <path className="line" d={curve.join('')} />
    </svg>
  );
}

export function Dashboard({ session }: { session: Session }) {
  const now = session.account.now();
  const history = Number(session.account.value('history_days') ?? 2);
  const [past, future] = [visitors(now, history), visitors(now + 14 * DAY, 14)];
  return (
    <section id="overview">
      <h1>Overview</h1>
      <div className="tiles">
        <article className="card wide">
          <h2>Visitors</h2>
          <p className="figure">
            {count(total(past))} <small>in the last {history} days</small>
          </p>
          <Chart days={past} kind="past" />
          <p className="spread muted">
            <span>{date(now - (history - 1) * DAY)}</span>
            <span>{date(now)}</span>
          </p>
        </article>
        <Meter session={session} />
        <Gate session={session} feature="funnels" title="Sign-up funnel">
          {FUNNEL.map(([step, share]) => (
            <div key={step}>
              <p className="spread">
                {step} <b>{share}%</b>
              </p>
              <div className="bar thin">
                <span style={{ width: `${share}%` }} />
              </div>
            </div>
          ))}
        </Gate>
        <Gate session={session} feature="export_csv" title="Daily report">
          {past.slice(-4).map((it) => (
            <p className="spread ruled" key={it.day}>
              {date(it.day)} <b>{count(it.count)}</b>
            </p>
          ))}
          <button className="quiet" onClick={() => session.exportReport()}>
            Export CSV
          </button>
        </Gate>
        <Gate session={session} feature="forecasts" title="Forecast">
          <p className="figure">
            {count(total(future))} <small>in 14 days</small>
          </p>
          <Chart days={future} kind="future" />
        </Gate>
      </div>
    </section>
  );
}
