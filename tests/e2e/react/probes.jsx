// A page whose components note each time that they render. The server and the browser both run it.
import { Gate, PlangateProvider, useEntitlement, useRemaining } from 'plangate/react';
import { Profiler, Suspense, lazy, memo } from 'react';

export const renders = [];

const Probe = ({ id, children }) => (
  <Profiler id={id} onRender={() => renders.push(id)}>
    <p id={id}>{children}</p>
  </Profiler>
);

function Left({ feature }) {
  const left = useRemaining(feature);
  return String(left.ok ? left.value : left.error);
}

function State({ feature }) {
  const { loading, allowed, cause, value, remaining } = useEntitlement(feature);
  return loading ? 'loading' : `${allowed} ${cause} ${JSON.stringify(value)} ${remaining}`;
}

const gate = (feature, amount) => (
  <Gate feature={feature} amount={amount} loading="loading" fallback={(it) => `locked ${it.reason} ${it.upgradeTo}`}>
    open
  </Gate>
);

const Probes = memo(() =>
  Object.entries({
    export: gate('export'),
    sso: gate('sso'),
    calls: gate('calls'),
    listed: gate('calls', 60),
    unlisted: gate('calls', 10),
    left: <Left feature="calls" />,
    seats: <Left feature="seats" />,
    unlimited: <State feature="seats" />,
    theme: <State feature="theme" />,
    unknown: <State feature="constructor" />,
  }).map(([id, children]) => (
    <Probe key={id} id={id}>
      {children}
    </Probe>
  )),
);

/** In the browser this part hydrates only when the test calls `hydrateLate`. */
const LateGate = () => <p id="late">{gate('sso')}</p>;
const Late = globalThis.document
  ? lazy(() => new Promise((resolve) => (globalThis.hydrateLate = () => resolve({ default: LateGate }))))
  : LateGate;

export function Page({ late, ...props }) {
  return (
    <PlangateProvider {...props}>
      <Probes />
      {late && (
        <Suspense>
          <Late />
        </Suspense>
      )}
    </PlangateProvider>
  );
}
