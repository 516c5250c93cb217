export const catalog = `
settings.snapshot_ttl_seconds = 31536000
features.reports = { type = "boolean" }
features.calls = { type = "limit" }
plans.basic = { name = "Basic", price = "10.00", interval = "week", features = { calls = "unlimited" } }
plans.pro = { name = "Pro", price = "30.00", interval = "week", features = { calls = "unlimited", reports = true } }
`;
