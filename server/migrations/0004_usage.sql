CREATE TABLE usage_windows (
    account_id text COLLATE "C" NOT NULL REFERENCES accounts,
    feature text COLLATE "C" NOT NULL,
    window_start timestamptz NOT NULL,
    window_end timestamptz NOT NULL,
    used numeric NOT NULL CHECK (used >= 0),
    -- What each credit paid, in order, so that usage that is given back goes back to it.
    draws jsonb NOT NULL DEFAULT '[]',
    -- The highest threshold that an event was sent for, in percent.
    announced smallint NOT NULL DEFAULT 0,
    PRIMARY KEY (account_id, feature, window_start)
) WITH (fillfactor = 85);
CREATE INDEX usage_windows_open ON usage_windows (account_id, window_end);

-- Written with the count that it stands for.
CREATE TABLE usage_keys (
    account_id text COLLATE "C" NOT NULL,
    key text COLLATE "C" NOT NULL,
    request text NOT NULL,
    answer text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (account_id, key)
);
CREATE INDEX usage_keys_age ON usage_keys (created_at);

CREATE TABLE credits (
    id uuid PRIMARY KEY,
    account_id text COLLATE "C" NOT NULL REFERENCES accounts,
    feature text COLLATE "C" NOT NULL,
    amount numeric NOT NULL CHECK (amount > 0),
    balance numeric NOT NULL CHECK (balance BETWEEN 0 AND amount),
    expires_at timestamptz,
    reason text,
    created_at timestamptz NOT NULL,
    -- It expired, was revoked, or is spent for good.
    closed boolean NOT NULL DEFAULT false
);
CREATE INDEX credits_of_account ON credits (account_id, closed);

CREATE TABLE overrides (
    account_id text COLLATE "C" NOT NULL REFERENCES accounts,
    feature text COLLATE "C" NOT NULL,
    value text NOT NULL,
    expires_at timestamptz,
    reason text,
    created_at timestamptz NOT NULL,
    PRIMARY KEY (account_id, feature)
);
