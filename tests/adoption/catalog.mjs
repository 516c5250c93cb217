export const catalog = `
[features.export_csv]
type = "boolean"
description = "Export reports as CSV"
[features.api_calls]
type = "limit"
reset = "month"
description = "API calls"
[features.support]
type = "config"

[plans.basic]
name = "Basic"
price = "9.00"
stripe_prices = ["price_basic"]
features = { api_calls = 100, support = "email" }

[plans.pro]
name = "Professional"
price = "29.00"
trial_days = 14
sort_order = 1
stripe_prices = ["price_pro", "price_pro_yearly"]
features = { export_csv = true, api_calls = 1000, support = "chat" }

[plans.team]
name = "Team"
price = "990.00"
currency = "USD"
interval = "year"
sort_order = 2
features = { export_csv = true, api_calls = "unlimited", support = "phone" }

[addons.calls]
name = "More calls"
price = "5.00"
stripe_prices = ["price_calls"]
features = { api_calls = 500 }
`;
