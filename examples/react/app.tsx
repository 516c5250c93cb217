import { type DehydratedAccount, Gate, PlangateProvider, useEntitlement, useRemaining } from 'plangate/react';

export interface AppProps {
  url: string;
  initial: DehydratedAccount;
}

const token = async () => (await fetch('/token', { method: 'POST' })).json();

function Usage() {
  const left = useRemaining('api_calls');
  if (!left.ok) return <p>No API calls</p>;
  return <p>{left.value === Infinity ? 'Unlimited API calls' : `${left.value} API calls left`}</p>;
}

function Support() {
  const { value } = useEntitlement('support_tier');
  return <p>Support: {String(value ?? 'none')}</p>;
}

export function App({ url, initial }: AppProps) {
  return (
    <PlangateProvider url={url} token={token} initial={initial}>
      <h1>Reports</h1>
      <Gate feature="export_csv" fallback={({ upgradeTo }) => <p>Export needs the {upgradeTo} plan</p>}>
        <button>Export as CSV</button>
      </Gate>
      <Usage />
      <Support />
    </PlangateProvider>
  );
}
