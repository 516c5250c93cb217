// Each contender turns the workload into its own input, and then `start`s: it imports its package, loads that
// input, and gives a function from a feature's key to a boolean.
import { JWKS, sign } from '../conformance/notation.mjs';
import { DAY, PLAN, payloadFor } from './evaluator-workload.mjs';

const byKey = (features, make) => Object.fromEntries(features.map((it) => [it.key, make(it)]));

export function plangate(features) {
  const jws = sign(payloadFor(features));
  return async () => {
    const { load } = await import('../../evaluator/js/dist/esm/index.js');
    const account = (await load(jws, { keys: JWKS })).account('acme');
    return Object.assign((key) => account.allowed(key), { account });
  };
}

function frontegg(features) {
  const entitlement = { planIds: [], expireTime: Date.now() + DAY, linkedPermissions: [] };
  const context = {
    features: byKey(
      features.filter((it) => it.allowed),
      () => ({ ...entitlement }),
    ),
    plans: {},
    permissions: {},
  };
  return async () => {
    const { evaluateIsEntitledToFeature } = await import('@frontegg/entitlements-javascript-commons');
    const attributes = {};
    return (key) => evaluateIsEntitledToFeature(key, context, attributes).isEntitled;
  };
}

function flagd(features) {
  const flags = byKey(features, ({ plans }) => ({
    state: 'ENABLED',
    variants: { on: true, off: false },
    defaultVariant: 'off',
    targeting: { if: [{ in: [{ var: 'plan' }, plans] }, 'on', 'off'] },
  }));
  return async () => {
    const core = new (await import('@openfeature/flagd-core')).FlagdCore();
    core.setConfigurations(JSON.stringify({ flags }));
    const context = { targetingKey: 'acme', plan: PLAN };
    return (key) => core.resolveBooleanEvaluation(key, false, context).value;
  };
}

function growthbook(features) {
  const rules = byKey(features, ({ plans }) => ({
    defaultValue: false,
    rules: [{ condition: { plan: { $in: plans } }, force: true }],
  }));
  return async () => {
    const { GrowthBook } = await import('@growthbook/growthbook');
    const client = new GrowthBook({ features: rules, attributes: { id: 'acme', plan: PLAN } });
    return (key) => client.isOn(key);
  };
}

function flipt(features) {
  const rollout = (plans) => {
    const constraint = {
      type: 'STRING_CONSTRAINT_COMPARISON_TYPE',
      property: 'plan',
      operator: 'isoneof',
      value: JSON.stringify(plans),
    };
    const segments = [{ key: 'plans', matchType: 'ALL_SEGMENT_MATCH_TYPE', constraints: [constraint] }];
    return {
      type: 'SEGMENT_ROLLOUT_TYPE',
      rank: 1,
      segment: { value: true, segmentOperator: 'OR_SEGMENT_OPERATOR', segments },
    };
  };
  const flags = features.map(({ key, plans }) => ({
    key,
    name: key,
    enabled: false,
    type: 'BOOLEAN_FLAG_TYPE',
    rules: [],
    rollouts: [rollout(plans)],
  }));
  const response = {
    ok: true,
    status: 200,
    headers: new Map(),
    json: async () => ({ namespace: { key: 'default' }, flags }),
  };
  return async () => {
    const { FliptClient } = await import('@flipt-io/flipt-client-js');
    const client = await FliptClient.init({ fetcher: async () => response, updateInterval: 0 });
    const context = { plan: PLAN };
    return (flagKey) => client.evaluateBoolean({ flagKey, entityId: 'acme', context }).enabled;
  };
}

/** Its engine alone, with its input already serialised: the whole client would be slower on both counts. */
function schematic(features) {
  const ids = { account_id: 'a', environment_id: 'e' };
  const flags = byKey(features, ({ key, plans }) => {
    const condition = { ...ids, id: 'c', condition_type: 'plan', operator: 'eq', resource_ids: plans, trait_value: '' };
    const rule = { ...ids, id: 'r', name: 'plans', rule_type: 'plan_entitlement', priority: 0, value: true };
    return JSON.stringify({
      ...ids,
      id: key,
      key,
      default_value: false,
      rules: [{ ...rule, conditions: [condition], condition_groups: [] }],
    });
  });
  const empty = {
    keys: {},
    credit_balances: {},
    billing_product_ids: [],
    plan_version_ids: [],
    metrics: [],
    rules: [],
    traits: [],
  };
  const company = JSON.stringify({ ...ids, ...empty, id: 'acme', base_plan_id: PLAN, plan_ids: [PLAN] });
  return async () => {
    const { RulesEngineJS } =
      await import('./node_modules/@schematichq/schematic-typescript-node/dist/wasm/rulesengine.js');
    const engine = new RulesEngineJS();
    return (key) => JSON.parse(engine.checkFlag(flags[key], company)).value;
  };
}

export const PEERS = {
  Frontegg: frontegg,
  'flagd-core': flagd,
  GrowthBook: growthbook,
  Flipt: flipt,
  Schematic: schematic,
};
