import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { A, inParallel, range, seeded, startServer, until } from '../support/server.mjs';
import { startStripe } from '../support/stripe.mjs';
import { at, openShop } from './shop.mjs';

const SUBSCRIPTIONS = 1000;
const PERIODS = [at('04-15'), at('05-15')];
const DUE = SUBSCRIPTIONS * PERIODS.length;

test(
  'two servers that are killed at random charge every period of 1,000 subscriptions once',
  { timeout: 600_000 },
  async (t) => {
    const random = seeded(Number(process.env.SEED ?? 1));
    const stripe = await startStripe(t, { timeoutMs: 1500 });
    const shop = await openShop(t, { env: { ...stripe.env, PLANGATE_NO_WORKER: 'true' } });
    await inParallel(range(SUBSCRIPTIONS), 6, async (n) => {
      await shop.put(A(`a${n}`), { payment_method: stripe.method(`a${n}`) });
      await shop.subscribe(`a${n}`, 'trial', { quantity: 1 + (n % 3) });
    });
    await shop.stop();
    stripe.fault = ({ method }) => {
      // With keys that are soon forgotten, only the look-up stands between a lost reply and a second charge.
      if (random() < 0.02) stripe.forgetKeys();
      return (
        random() < 0.12 &&
        random.pick(
          method === 'POST'
            ? ['drop_reply', 'drop_reply', 'error_after', 'drop_request']
            : ['drop_reply', false, false],
        )
      );
    };

    // A kill comes after so many more invoices and charges, not seconds, so a slow machine runs the same test.
    const invoices = async () => (await shop.sql('SELECT last::int FROM invoice_numbers'))[0].last;
    const progress = async () => (await invoices()) + stripe.charges().length;
    const start = () => startServer(t, { databaseUrl: shop.databaseUrl, env: stripe.env });
    const servers = [await start(), await start()];
    let kills = 0;
    for (const [index, day] of ['04-15', '05-15'].entries()) {
      await shop.skipTo(day);
      const goal = 2 * SUBSCRIPTIONS * (index + 1);
      for (let done = 0; done < goal; kills++) {
        const next = Math.min(goal, (await progress()) + 20 + random.int(200));
        while ((done = await progress()) < next) {
          assert.ok(!t.signal.aborted, 'the servers made no progress');
          await sleep(40);
        }
        const victim = random.int(2);
        await servers[victim].stop('SIGKILL');
        servers[victim] = await start();
      }
    }
    const unpaid = "SELECT FROM invoices WHERE status <> 'paid'";
    await until(async () => (await servers[0].clock(at('05-15'))) && (await shop.sql(unpaid)).length === 0);

    const issued = await shop.sql('SELECT id, number::int, period_start FROM invoices ORDER BY number');
    const periodOf = new Map(issued.map((it) => [it.id, it.period_start.getTime()]));
    const charged = stripe
      .charges()
      .map((it) => `${it.customer} ${periodOf.get(it.metadata.plangate_invoice)} ${it.amount}`);
    const owed = range(SUBSCRIPTIONS).flatMap((n) =>
      PERIODS.map((it) => `cus_a${n} ${Date.parse(it)} ${3000 * (1 + (n % 3))}`),
    );
    assert.deepEqual(charged.sort(), owed.sort());
    assert.deepEqual(
      issued.map((it) => it.number),
      range(DUE).map((n) => n + 1),
    );
    assert.equal((await servers[0].get('/v1/subscriptions')).total_count, SUBSCRIPTIONS);
    const [{ paid }] = await shop.sql("SELECT count(*)::int AS paid FROM events WHERE type = 'invoice.paid'");
    assert.equal(paid, DUE);

    const lost = stripe.requests.filter(
      (it) => it.method === 'POST' && ['drop_reply', 'error_after'].includes(it.fault),
    ).length;
    t.diagnostic(`${DUE} charges, ${kills} kills, ${lost} replies lost after the charge`);
    assert.ok(kills >= 4 && lost >= 100, 'the faults did not happen');
  },
);
