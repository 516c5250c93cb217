// Puts a case file's questions to the npm package. The same code runs in Node and in Chromium.
import { load } from 'plangate';

const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const iso = (millis) => new Date(millis).toISOString().replace('.000', '');
const amount = (it) => (it === Infinity ? 'unlimited' : it);
const quota = (it) => (it.ok ? amount(it.value) : { error: it.error });

/** An answer's fields as the HTTP API spells them. */
function spelt(object) {
  const field = ([name, it]) => [
    snake(name),
    /(At|Until|End)$/.test(name) && typeof it === 'number' ? iso(it) : amount(it),
  ];
  return Object.fromEntries(Object.entries(object).map(field));
}

const QUESTIONS = {
  allowed: (account, it) => account.allowed(it.feature),
  check: (account, it) => spelt(account.check(it.feature, it.amount)),
  remaining: (account, it) => quota(account.remaining(it.feature)),
  limit: (account, it) => quota(account.limit(it.feature)),
  value: (account, it) => account.value(it.feature) ?? null,
  explain: (account, it) => account.explain(it.feature).map(spelt),
  entitlements(account) {
    const { plan, features } = account.entitlements();
    return { plan, features: features.map(spelt) };
  },
  subscription(account, it) {
    const subscription = account.subscription();
    if (subscription === null || it.answer === null) return subscription;
    return Object.fromEntries(Object.entries(spelt(subscription)).filter(([name]) => name in it.answer));
  },
};

async function answer(snapshot, keys, it) {
  if (it.ask === 'supersedes') return snapshot.core.open().supersedes((await load(it.held, { keys })).core.open());
  if (it.ask === 'matrix') {
    const { plans, features, matrix } = snapshot.matrix();
    return { plans: plans.map(({ code }) => code), features: features.map(({ key }) => key), matrix };
  }
  return QUESTIONS[it.ask](snapshot.account(it.account).at(Date.parse(it.at)), it);
}

const failure = (error) => ({ error: error.code ?? String(error) });

/** For each group, its answers or the error that refused it. Text in and out, so that `__proto__` survives. */
export async function answerFile(text) {
  const file = JSON.parse(text);
  const answerGroup = async ({ snapshot: jws, catalog, keys = file.keys, cases = [] }) => {
    const snapshot = await load(jws, { keys, catalog: catalog && (await load(catalog, { keys })) });
    return Promise.all(cases.map((it) => answer(snapshot, keys, it).catch(failure)));
  };
  return JSON.stringify(await Promise.all(file.groups.map((group) => answerGroup(group).catch(failure))));
}
