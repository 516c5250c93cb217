-- A row and not a sequence: a transaction that rolls back gives its number back.
CREATE TABLE invoice_numbers (last bigint NOT NULL);
INSERT INTO invoice_numbers VALUES (0);

CREATE TABLE invoices (
    id uuid PRIMARY KEY,
    number bigint NOT NULL UNIQUE,
    account_id text COLLATE "C" NOT NULL REFERENCES accounts,
    subscription_id uuid NOT NULL REFERENCES subscriptions DEFERRABLE INITIALLY DEFERRED,
    kind text NOT NULL CHECK (kind IN ('renewal', 'change')),
    status text NOT NULL CHECK (status IN ('open', 'paid', 'void', 'uncollectible')),
    currency text NOT NULL,
    total numeric NOT NULL CHECK (total >= 0),
    credit_applied numeric NOT NULL CHECK (credit_applied >= 0),
    lines jsonb NOT NULL,
    period_start timestamptz NOT NULL,
    period_end timestamptz NOT NULL,
    due_at timestamptz NOT NULL,
    created_at timestamptz NOT NULL,
    paid_at timestamptz,
    last_payment_error text,
    -- It would have been voided, but for a charge under way. If that succeeds, the money becomes credit.
    unwanted boolean NOT NULL DEFAULT false
);
CREATE UNIQUE INDEX invoices_one_per_period ON invoices (subscription_id, period_start) WHERE kind = 'renewal';
CREATE INDEX invoices_of_account ON invoices (account_id, number);
CREATE INDEX invoices_open ON invoices (subscription_id, number) WHERE status = 'open';

-- Committed before the provider is called. Its id is the provider's idempotency key.
CREATE TABLE payment_attempts (
    id uuid PRIMARY KEY,
    invoice_id uuid NOT NULL REFERENCES invoices,
    method jsonb,
    -- False when the customer or the host asked for it, so that it uses up no dunning attempt.
    scheduled boolean NOT NULL,
    status text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'succeeded', 'declined', 'abandoned')),
    -- The provider's id for the charge.
    reference text,
    error text,
    tries integer NOT NULL DEFAULT 0,
    -- These go by the real clock, as the provider does.
    created_at timestamptz NOT NULL DEFAULT now(),
    sent_at timestamptz,
    check_at timestamptz NOT NULL DEFAULT now(),
    leased_until timestamptz
);
CREATE UNIQUE INDEX payment_attempts_one_charge ON payment_attempts (invoice_id)
    WHERE status IN ('pending', 'succeeded');
CREATE INDEX payment_attempts_due ON payment_attempts (check_at) WHERE status = 'pending';
