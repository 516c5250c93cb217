// The `accounts` scope through HTTP: no change is ever skipped, whatever order transactions commit in.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compactVerify, createLocalJWKSet } from 'jose';
import { begin, inParallel, range, seeded, startServer, until } from '../support/server.mjs';

const FEED = '/v1/snapshots/accounts';
const catalog = {
  settings: { default_plan: 'free' },
  features: { calls: { type: 'limit' } },
  plans: { free: { name: 'Free', price: '0.00', features: { calls: 'unlimited' } } },
};

/** Follows the feed, and keeps each account's revision. */
function follower(server, limit = 2000) {
  const it = {
    cursor: '',
    revisions: {},
    async page() {
      const { status, text, headers } = await server.send('GET', `${FEED}?limit=${limit}&cursor=${it.cursor}`);
      assert.equal(status, 200, text);
      const page = JSON.parse(Buffer.from(text.split('.')[1], 'base64url'));
      assert.deepEqual(
        [page.after, page.cursor, String(page.more)],
        [it.cursor, headers.get('plangate-cursor'), headers.get('plangate-more')],
      );
      assert.ok(page.accounts.length <= limit);
      for (const { id, rev } of page.accounts) {
        assert.ok(rev >= (it.revisions[id] ?? 1), `${id} went back to ${rev}`);
        it.revisions[id] = rev;
      }
      it.cursor = page.cursor;
      return { ids: page.accounts.map(({ id }) => id), more: page.more };
    },
    /** The ids that come until the feed's end. */
    async catchUp() {
      const { ids, more } = await it.page();
      return more ? [...ids, ...(await it.catchUp())] : ids;
    },
  };
  return it;
}

test('the accounts feed', async (t) => {
  const server = await startServer(t, { catalog });
  const stored = async () => {
    const rows = await server.sql('SELECT id, revision::int FROM accounts WHERE revision > 0');
    return Object.fromEntries(rows.map(({ id, revision }) => [id, revision]));
  };

  await t.test('pages are signed, and then only changes come', async () => {
    const feed = follower(server, 2);
    assert.deepEqual(await feed.page(), { ids: [], more: false });
    for (const id of 'abcde') await server.subscribe(id, 'free');
    assert.deepEqual(await feed.catchUp(), [...'abcde']);
    assert.deepEqual(await feed.catchUp(), []);
    await server.use('b', 'calls', 1);
    await server.act('d', 'cancel');
    assert.deepEqual(await feed.page(), { ids: ['b', 'd'], more: false });
    const { payload } = await compactVerify(await server.get(FEED), createLocalJWKSet(await server.jwks()));
    assert.equal(JSON.parse(Buffer.from(payload)).scope, 'accounts');
  });

  await t.test('a transaction that began first and commits last is not skipped', async (t) => {
    const feed = follower(server);
    await feed.catchUp();
    // The request takes its transaction id, and then waits behind this one for the same idempotency key.
    const blocker = await begin(t, server);
    await blocker.query("INSERT INTO usage_keys (account_id, key, request, answer) VALUES ('a', 'slow', '', '')");
    const slow = server.post('/v1/usage', {
      records: [{ account: 'a', feature: 'calls', amount: 1, idempotency_key: 'slow' }],
    });
    const waiting = `SELECT FROM pg_stat_activity
      WHERE datname = current_database() AND wait_event = 'transactionid' AND backend_xid IS NOT NULL`;
    await until(async () => (await server.sql(waiting)).length);
    await server.subscribe('quick', 'free');
    assert.deepEqual([await feed.catchUp(), await feed.catchUp()], [['quick'], []]);
    await blocker.query('ROLLBACK');
    await slow;
    assert.deepEqual([await feed.catchUp(), await feed.catchUp()], [['a'], []]);
    const [first] = await server.sql("SELECT id FROM accounts WHERE id IN ('a', 'quick') ORDER BY changed_by");
    assert.equal(first.id, 'a');
  });

  await t.test('the first load does not end without an account that a late commit moved behind it', async (t) => {
    const late = await begin(t, server);
    await late.query('SELECT pg_current_xact_id()');
    for (const id of ['passed', 'next', 'moved']) await server.subscribe(id, 'free');
    const feed = follower(server, 1);
    while (!feed.revisions.passed) await feed.page();
    await late.query("UPDATE accounts SET revision = revision + 1, changed_by = DEFAULT WHERE id = 'moved'; COMMIT");
    await feed.catchUp();
    assert.deepEqual(feed.revisions, await stored());
  });

  await t.test('paging under concurrent writes, on two servers, ends equal to the database', async (t) => {
    const other = await startServer(t, { databaseUrl: server.databaseUrl });
    const random = seeded(3);
    const anyServer = { send: (...request) => random.pick([server, other]).send(...request) };
    const record = () => ({ account: `busy-${random.int(60)}`, feature: 'calls', amount: 1 });
    let writing = true;
    const writes = inParallel(range(120), 6, (n) =>
      (n % 2 ? server : other).post('/v1/usage', { records: range(1 + random.int(4)).map(record) }),
    ).finally(() => (writing = false));
    const follow = async (limit) => {
      const feed = follower(anyServer, limit);
      for (let last = false; !last; await feed.catchUp()) last = !writing;
      return feed.revisions;
    };
    const [, ...replicas] = await Promise.all([writes, follow(3), follow(25)]);
    assert.deepEqual(replicas, [await stored(), await stored()]);
  });

  await t.test('a rotation expires cursors, in a round and after one', async () => {
    const feeds = [follower(server), follower(server, 1)];
    for (const feed of feeds) await feed.page();
    await server.post('/v1/signing-keys');
    for (const { cursor } of feeds) await server.refused(410, 'cursor_expired', 'GET', `${FEED}?cursor=${cursor}`);
    const anew = follower(server);
    await anew.catchUp();
    assert.deepEqual(anew.revisions, await stored());
  });

  await t.test("it refuses a cursor of another's making, a bad limit, and all but a secret key", async () => {
    const feed = follower(server);
    await feed.page();
    const forged = `${Buffer.from('{"kid":"","seen":"1:1:"}').toString('base64url')}.${feed.cursor.split('.')[1]}`;
    for (const cursor of ['x', '.', forged])
      await server.refused(410, 'cursor_expired', 'GET', `${FEED}?cursor=${cursor}`);
    for (const limit of [0, 10_001]) await server.refused(422, 'invalid_request', 'GET', `${FEED}?limit=${limit}`);
    for (const key of [null, await server.token('a')]) {
      assert.ok([401, 403].includes((await server.as(key).send('GET', FEED)).status));
    }
  });
});
