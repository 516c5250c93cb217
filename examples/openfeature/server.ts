// Entitlements through OpenFeature's server SDK, answered in this process from a replica of all accounts.
import { OpenFeature } from '@openfeature/server-sdk';
import { createGate } from 'plangate/edge';
import { PlangateServerProvider } from 'plangate/openfeature';

const replica = createGate({
  mode: 'replica',
  url: process.env.PLANGATE_URL ?? 'http://127.0.0.1:7400',
  key: process.env.PLANGATE_KEY ?? '',
  rules: [],
});
await OpenFeature.setProviderAndWait(new PlangateServerProvider(replica));

const flags = OpenFeature.getClient();
const acme = { targetingKey: 'acme' };
console.log('export_csv', await flags.getBooleanValue('export_csv', false, acme));
console.log('api_calls', await flags.getNumberValue('api_calls', 0, acme));
console.log('support_tier', await flags.getStringValue('support_tier', 'none', acme));
await OpenFeature.close();
await replica.close();
