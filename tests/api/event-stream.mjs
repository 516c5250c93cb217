// Follows an account's stream of snapshots.
import assert from 'node:assert/strict';
import { load } from 'plangate';
import { A, until } from '../support/server.mjs';

/** `{ snapshots, ended, broken, sees(test), close() }`. `sees` waits until the newest snapshot's account passes. */
export async function follow(t, api, account, query = '') {
  const keys = await api.jwks();
  const abort = new AbortController();
  t.after(() => abort.abort());
  const headers = api.key ? { authorization: `Bearer ${api.key}` } : {};
  const response = await fetch(api.url + A(account, `/stream${query}`), { headers, signal: abort.signal });
  assert.deepEqual([response.status, response.headers.get('content-type')], [200, 'text/event-stream']);
  const stream = {
    snapshots: [],
    ended: false,
    broken: false,
    close: () => abort.abort(),
    sees: (test) =>
      until(async () => {
        const jws = stream.snapshots.at(-1);
        const snapshot = jws && (await load(jws, { keys }));
        return snapshot && test(snapshot.account(account).at(snapshot.issuedAt + 999));
      }, String(test)),
  };
  const read = async () => {
    let rest = '';
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const events = (rest + text).split('\n\n');
      rest = events.pop();
      stream.snapshots.push(...events.flatMap((event) => /^data: (.+)$/m.exec(event)?.[1] ?? []));
    }
  };
  read().then(
    () => (stream.ended = true),
    () => (stream.broken = true),
  );
  await until(() => stream.snapshots.length > 0, 'the first snapshot');
  return stream;
}
