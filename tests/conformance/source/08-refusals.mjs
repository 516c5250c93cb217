import { createHmac } from 'node:crypto';
import * as n from '../notation.mjs';

const { base64, refused, sign } = n;
const facts = { features: [n.feature('sso', 'boolean')], plans: [n.plan('pro', 1, { sso: true })] };
const good = n.payload(facts);
const jws = sign(good);
const [header, body, signature] = jws.split('.');
const headed = (fields) => sign(good, { header: { alg: 'EdDSA', kid: 'test', ...fields } });
const hs256 = `${base64({ alg: 'HS256', kid: 'test' })}.${body}`;
const bytes = (...parts) => Buffer.concat(parts).toString('base64url');

// The same signature with the group's order added to S, which a lax verifier accepts.
const raw = Buffer.from(signature, 'base64url');
const ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const s = BigInt(`0x${Buffer.from(raw.subarray(32).toReversed()).toString('hex')}`) + ORDER;
const unreduced = bytes(raw.subarray(0, 32), Buffer.from(s.toString(16).padStart(64, '0'), 'hex').toReversed());
const identity = Buffer.from([1, ...Buffer.alloc(31)]);

const malformed = (name, snapshot) => refused(name, snapshot, 'malformed_snapshot');
const withAccount = (fields) => sign({ ...good, accounts: [{ ...good.accounts[0], ...fields }] });

export default [
  refused(
    'an altered payload',
    `${header}.${base64(n.payload({ ...facts, sub: n.sub('pro') }))}.${signature}`,
    'invalid_signature',
  ),
  refused('an altered header', `${base64({ kid: 'test', alg: 'EdDSA' })}.${body}.${signature}`, 'invalid_signature'),
  refused('another key under the same kid', sign(good, { key: n.OTHER_KEY }), 'invalid_signature'),
  refused(
    'the signature is checked before the payload is read',
    `${header}.${base64('not JSON')}.${signature}`,
    'invalid_signature',
  ),
  refused('a signature that is not reduced', `${header}.${body}.${unreduced}`, 'invalid_signature'),
  refused('a key of small order', `${header}.${body}.${bytes(identity, Buffer.alloc(32))}`, 'invalid_signature', {
    keys: { keys: [{ ...n.JWKS.keys[0], x: bytes(identity) }] },
  }),
  refused('an unknown kid', headed({ kid: 'retired' }), 'unknown_key'),
  refused('alg none', `${base64({ alg: 'none', kid: 'test' })}.${body}.`, 'unsupported_algorithm'),
  refused(
    'HS256 under the public key',
    `${hs256}.${createHmac('sha256', n.JWKS.keys[0].x).update(hs256).digest('base64url')}`,
    'unsupported_algorithm',
  ),
  refused('no alg', headed({ alg: undefined }), 'unsupported_algorithm'),
  refused('a critical extension', headed({ crit: ['b64'], b64: false }), 'unsupported_algorithm'),
  refused('a newer format', sign({ ...good, v: 2 }), 'unsupported_format'),
  refused('a newer format of another shape', sign({ v: 2, everything: 'else' }), 'unsupported_format'),
  refused('no keys', jws, 'invalid_keys', { keys: { keys: [] } }),
  refused('keys that are not a key set', jws, 'invalid_keys', { keys: n.JWKS.keys[0] }),
  malformed('nothing', ''),
  malformed("a proxy's error page", '<html><body>502 Bad Gateway. Try again. Sorry.</body></html>'),
  malformed('cut in the signature', jws.slice(0, -10)),
  malformed('cut in the payload', jws.slice(0, 100)),
  malformed('no signature', `${header}.${body}.`),
  malformed('four parts', `${jws}.${signature}`),
  malformed('a padded signature', `${jws}==`),
  malformed('no kid', headed({ kid: undefined })),
  malformed('a header over 1 KB', headed({ note: 'x'.repeat(800) })),
  malformed('a payload that is not JSON', sign(JSON.stringify(good).slice(0, -1))),
  malformed('text after the payload', sign(`${JSON.stringify(good)}{}`)),
  malformed('another kind of token', sign({ sub: 'acme', exp: good.exp })),
  malformed('format 0', sign({ ...good, v: 0 })),
  malformed('no expiry', sign({ ...good, exp: undefined })),
  malformed('an unknown status', withAccount({ sub: n.sub('pro', { status: 'frozen' }) })),
  malformed('usage of a feature that is not listed', withAccount({ usage: [[7, 0, 1]] })),
];
