CREATE TABLE console_sessions (
    secret_hash bytea PRIMARY KEY,
    key_id uuid NOT NULL REFERENCES api_keys,
    expires_at timestamptz NOT NULL
);
