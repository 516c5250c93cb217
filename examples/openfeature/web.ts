// Entitlements through OpenFeature's web SDK, answered from a snapshot that keeps itself current.
import { OpenFeature } from '@openfeature/web-sdk';
import { createClient } from 'plangate/client';
import { PlangateWebProvider } from 'plangate/openfeature';

const url = process.env.PLANGATE_URL ?? 'http://127.0.0.1:7400';
// In a browser, `token` asks your backend, which makes this call for the account that is signed in.
const token = (account: string) => createClient({ url, key: process.env.PLANGATE_KEY ?? '' }).createToken(account);

await OpenFeature.setProviderAndWait(new PlangateWebProvider({ url, token }), { targetingKey: 'acme' });

const flags = OpenFeature.getClient();
console.log('export_csv', flags.getBooleanValue('export_csv', false));
console.log('api_calls', flags.getNumberValue('api_calls', 0));
console.log('support_tier', flags.getStringValue('support_tier', 'none'));
await OpenFeature.close();
