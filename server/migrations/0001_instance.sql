CREATE TABLE catalogs (
    revision bigint PRIMARY KEY,
    -- Text, because jsonb would reorder keys and rewrite numbers.
    source text NOT NULL,
    published text NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE TABLE signing_keys (
    kid text PRIMARY KEY,
    seed bytea NOT NULL CHECK (length(seed) = 32),
    created_at timestamptz(3) NOT NULL,
    -- Set when another key takes over: the last snapshot that this one signed has expired by then.
    published_until timestamptz
);

-- One row. Every read of an account joins it, so a snapshot's parts come from one consistent read.
CREATE TABLE instance (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    catalog_revision bigint NOT NULL DEFAULT 0,
    longest_snapshot_ttl integer NOT NULL DEFAULT 86400,
    signing_kid text NOT NULL REFERENCES signing_keys,
    token_secret bytea NOT NULL,
    dev_now timestamptz
);

CREATE TABLE api_keys (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    scope text NOT NULL CHECK (scope IN ('admin', 'backend', 'read')),
    secret_hash bytea NOT NULL UNIQUE,
    created_at timestamptz(3) NOT NULL,
    revoked_at timestamptz
);

CREATE TABLE idempotency_keys (
    key text PRIMARY KEY,
    fingerprint bytea NOT NULL,
    status smallint,
    body text,
    -- In place of a response, while that waits on a charge.
    awaiting jsonb,
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX idempotency_keys_age ON idempotency_keys (created_at);

CREATE TABLE events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- Given after the commit, by one writer at a time, so a reader that follows it skips nothing.
    position bigint,
    type text NOT NULL,
    account_id text COLLATE "C",
    actor text NOT NULL,
    occurred_at timestamptz NOT NULL,
    before json,
    after json
);
CREATE INDEX events_unplaced ON events (id) WHERE position IS NULL;
CREATE UNIQUE INDEX events_position ON events (position) WHERE position IS NOT NULL;
CREATE INDEX events_of_account ON events (account_id, position) WHERE position IS NOT NULL;
