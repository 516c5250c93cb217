-- All that Stripe has said about a subscription. Its mirror is worked out from the whole set, so the order in
-- which events arrive cannot matter.
CREATE TABLE stripe_sightings (
    stripe_id text NOT NULL,
    source text NOT NULL,
    seen_at timestamptz NOT NULL,
    sighting jsonb NOT NULL,
    PRIMARY KEY (stripe_id, source)
);

CREATE TABLE stripe_problems (
    stripe_id text PRIMARY KEY,
    account_id text COLLATE "C" NOT NULL,
    code text NOT NULL,
    detail text NOT NULL,
    reported_at timestamptz NOT NULL,
    -- It is looked at again when either moves on.
    catalog_revision bigint NOT NULL,
    account_revision bigint NOT NULL
);

-- A hash of each row that was imported, so that a repeat is harmless whatever has happened since.
CREATE TABLE imported_rows (fingerprint bytea PRIMARY KEY);
