-- An account's row is the lock that every mutation of it takes.
CREATE TABLE accounts (
    id text COLLATE "C" PRIMARY KEY CHECK (octet_length(id) BETWEEN 1 AND 128),
    revision bigint NOT NULL DEFAULT 0,
    -- The transaction that wrote it last. The replicas' feed follows this.
    changed_by xid8 NOT NULL DEFAULT pg_current_xact_id(),
    name text,
    payment_method jsonb,
    -- Credit from plan changes, by currency.
    balances jsonb NOT NULL DEFAULT '{}',
    -- The subscription that has not ended, or else the last one that did.
    subscription_id uuid,
    settled_at timestamptz,
    -- When the worker next has something to do here.
    due_at timestamptz,
    failures integer NOT NULL DEFAULT 0,
    retry_at timestamptz
);
CREATE INDEX accounts_feed ON accounts (changed_by, id);
CREATE INDEX accounts_due ON accounts (due_at) WHERE due_at IS NOT NULL;

-- The ids again, for search by a part. A trigram index on a table that is updated would slow every write.
CREATE TABLE account_ids (id text NOT NULL);

CREATE FUNCTION list_account_ids() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO account_ids VALUES (NEW.id);
    RETURN NULL;
END $$;
CREATE TRIGGER list_account_ids AFTER INSERT ON accounts FOR EACH ROW EXECUTE FUNCTION list_account_ids();

DO $$
BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    CREATE INDEX account_ids_search ON account_ids USING gin (id gin_trgm_ops);
EXCEPTION WHEN OTHERS THEN
    RAISE WARNING 'pg_trgm is not available (%), so searches will read every account id', SQLERRM;
END $$;

CREATE TABLE subscriptions (
    id uuid PRIMARY KEY,
    -- Newest first is by this: many can share one instant.
    serial bigint GENERATED ALWAYS AS IDENTITY,
    account_id text COLLATE "C" NOT NULL REFERENCES accounts,
    status text NOT NULL CHECK (status IN
        ('trialing', 'active', 'past_due', 'paused', 'canceled', 'unpaid', 'incomplete', 'incomplete_expired')),
    collection text NOT NULL CHECK (collection IN ('external', 'charge', 'invoice', 'mirror')),
    -- What was sold: plan, version, quantity, price, currency, interval and add-ons.
    terms jsonb NOT NULL,
    plan text GENERATED ALWAYS AS (terms ->> 'plan') STORED,
    scheduled jsonb,
    -- A change that waits for its invoice to be paid.
    pending jsonb,
    started_at timestamptz NOT NULL,
    anchor timestamptz NOT NULL,
    current_period_start timestamptz NOT NULL,
    current_period_end timestamptz NOT NULL,
    trial_end timestamptz,
    converts boolean NOT NULL,
    cancel_at_period_end boolean NOT NULL,
    canceled_at timestamptz,
    ended_at timestamptz,
    end_cause text,
    paused_at timestamptz,
    pause_collection boolean NOT NULL,
    invoice_due_at timestamptz,
    free_renewals bigint NOT NULL,
    past_due_since timestamptz,
    grace_period_end timestamptz,
    renewal_attempts integer NOT NULL,
    next_attempt_at timestamptz,
    charging boolean NOT NULL,
    dunning_sweep_attempted_at timestamptz,
    -- The period end that `trial_will_end` or `renewal_upcoming` was last sent for.
    noticed_for timestamptz,
    stripe_id text,
    created_at timestamptz NOT NULL,
    CHECK (status NOT IN ('canceled', 'incomplete_expired') OR ended_at IS NOT NULL)
);
CREATE UNIQUE INDEX subscriptions_one_live ON subscriptions (account_id) WHERE ended_at IS NULL;
CREATE UNIQUE INDEX subscriptions_of_stripe ON subscriptions (stripe_id) WHERE stripe_id IS NOT NULL;
CREATE INDEX subscriptions_ended_of_account ON subscriptions (account_id) WHERE ended_at IS NOT NULL;
CREATE INDEX subscriptions_newest ON subscriptions (serial);
CREATE INDEX subscriptions_of_plan ON subscriptions (plan);
-- These serve the predicates.
CREATE INDEX subscriptions_status ON subscriptions (status) INCLUDE (ended_at);
CREATE INDEX subscriptions_period_end ON subscriptions (current_period_end);
CREATE INDEX subscriptions_canceling ON subscriptions (current_period_end) WHERE cancel_at_period_end;
CREATE INDEX subscriptions_collection_paused ON subscriptions (serial) WHERE pause_collection;
CREATE INDEX subscriptions_grace ON subscriptions (grace_period_end) WHERE grace_period_end IS NOT NULL;
CREATE INDEX subscriptions_sweep ON subscriptions (past_due_since)
    WHERE status = 'past_due' AND dunning_sweep_attempted_at IS NULL;
