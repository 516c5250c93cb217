// Entitlements through OFREP, with no code of Plangate's. Any language's OFREP provider is set up the same way.
import { OFREPProvider } from '@openfeature/ofrep-provider';
import { OpenFeature } from '@openfeature/server-sdk';

await OpenFeature.setProviderAndWait(
  new OFREPProvider({
    baseUrl: process.env.PLANGATE_URL ?? 'http://127.0.0.1:7400',
    headers: [['Authorization', `Bearer ${process.env.PLANGATE_KEY}`]],
  }),
);

const flags = OpenFeature.getClient();
const acme = { targetingKey: 'acme' };
console.log('export_csv', await flags.getBooleanValue('export_csv', false, acme));
console.log('api_calls', await flags.getNumberValue('api_calls', 0, acme));
console.log('support_tier', await flags.getStringValue('support_tier', 'none', acme));
await OpenFeature.close();
