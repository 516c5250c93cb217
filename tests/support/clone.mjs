// Fills a database faster than the API could.

/** The SQL for the id of the copy `n` of an account. Like real UUIDs, neighbours are far apart in an index. */
export const uuidOf = (template) => `md5('${template}' || n)::uuid::text`;

/** Copies an account that the API made, with its subscription and usage, for each `n` from `from` to `to`. `id` is SQL. */
export async function clone(server, template, from, to, id = uuidOf(template)) {
  const copy = async (table, key, changed) => {
    const found = await server.sql(
      "SELECT column_name AS name FROM information_schema.columns WHERE table_name = $1 AND is_generated = 'NEVER' AND is_identity = 'NO'",
      [table],
    );
    const names = found.map((it) => it.name);
    return `INSERT INTO ${table} (${names}) SELECT ${names.map((it) => changed[it] ?? it)} FROM ${table}, generate_series(${from}, ${to}) n WHERE ${key} = '${template}';`;
  };
  const subscription = `${uuidOf(template)}::uuid`;
  // As a replica, Postgres skips the triggers and foreign keys that would make this slow.
  await server.sql(`SET session_replication_role = replica;
    ${await copy('accounts', 'id', { id, subscription_id: subscription })}
    ${await copy('subscriptions', 'account_id', { id: subscription, account_id: id })}
    ${await copy('usage_windows', 'account_id', { account_id: id })}
    ANALYZE accounts, subscriptions, usage_windows`);
}
