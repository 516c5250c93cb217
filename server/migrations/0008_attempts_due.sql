-- Only a pending attempt has a `check_at`. An index on `status = 'pending'` is nearly empty whenever statistics are
-- taken, so the planner read all of it for every look-up of one attempt, also on the day that thousands renew.
ALTER TABLE payment_attempts ALTER check_at DROP NOT NULL;
UPDATE payment_attempts SET check_at = NULL WHERE status <> 'pending';
ALTER TABLE payment_attempts ADD CHECK ((status = 'pending') = (check_at IS NOT NULL));
DROP INDEX payment_attempts_due;
CREATE INDEX payment_attempts_due ON payment_attempts (check_at) WHERE check_at IS NOT NULL;
