# Every target finds or fetches what it needs beyond Rust and Node, and says what it installs.
.PHONY: build demo test lint format bench js server

WITH_POSTGRES = PLANGATE_POSTGRES_BIN="$$(scripts/postgres.sh)"
NODE_TEST = $(WITH_POSTGRES) node tests/support/with-postgres.mjs node --test --test-reporter=spec --test-concurrency=2
TESTS ?= $(wildcard tests/*/*.test.mjs)

build: js
	cargo build --locked --release -p plangate
	mkdir -p dist && mv "$$(npm pack --silent --ignore-scripts)" dist/plangate.tgz

demo: js server
	@$(WITH_POSTGRES) exec node web-demo/start.mjs

test: js server
	scripts/require.sh chromium localstripe
	cargo test --locked
	$(NODE_TEST) $(TESTS)

lint: js
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	npx oxlint --deny-warnings
	npx prettier --check --log-level warn .

format: node_modules/.package-lock.json
	cargo fmt --all
	npx prettier --write --log-level warn .

server:
	cargo build --locked

js: node_modules/.package-lock.json
	scripts/build-wasm.sh
	node evaluator/js/build.mjs

node_modules/.package-lock.json: package-lock.json
	@echo "Installing with npm: the packages in package-lock.json"
	npm ci --ignore-scripts --include=dev
