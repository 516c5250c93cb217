// A backend signs a customer up, counts its usage and handles a refusal. docs/integrations.md says how to run it.
import { ApiError, createClient } from 'plangate/client';

const plangate = createClient({
  url: process.env.PLANGATE_URL ?? 'http://127.0.0.1:7400',
  key: process.env.PLANGATE_KEY ?? '',
});

// With a key of our own, running this twice subscribes once.
const subscription = await plangate.subscribe('acme', { plan: 'pro' }, { idempotencyKey: 'signup-acme' });
console.log(`acme is ${subscription.status} on ${subscription.plan?.name}`);

const usage = await plangate.countUsage('acme', { feature: 'api_calls', amount: 25 });
console.log(usage.allowed ? `${usage.remaining} API calls are left` : `denied: ${usage.reason}`);

try {
  await plangate.changeSubscription('acme', { plan: 'platinum' });
} catch (error) {
  if (!(error instanceof ApiError)) throw error;
  console.log(`refused: ${error.code}`);
}
