#!/bin/sh
# Builds the evaluator for WebAssembly, into target/wasm/bound.
set -eu
cd "$(dirname "$0")/.."
. scripts/install.sh

target=wasm32-unknown-unknown
has_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$target" ]; }

if ! has_target && [ ! -d target/wasm/debian ] && command -v rustup >/dev/null; then
  echo "Installing with rustup: $target" >&2
  rustup target add $target || true
fi

# The compact backends trade speed that one signature does not need for a smaller module. The remapping keeps the
# builder's folders out of it.
flags="--cfg sha2_backend_soft=\"compact\" --remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}/registry/src=deps"
# At the profile's "z", the shim's borrow checks stay function calls, which cost more than a remembered answer does.
shim='--config profile.wasm.package.plangate-wasm.opt-level="s"'
build="build --locked -p plangate-wasm --profile wasm --target $target $shim"

if has_target && [ -z "${PLANGATE_WASM_FROM_SOURCE:-}" ]; then
  out=target/wasm/rustup
  RUSTFLAGS=$flags cargo $build --target-dir $out
else
  # No prebuilt standard library: build it from Debian's sources, and link with the linker that rustup ships.
  out=target/wasm/debian
  dpkg -s rustc-web cargo-web rust-web-src >/dev/null 2>&1 || apt_install rustc-web cargo-web rust-web-src || {
    echo "Rust's $target target is missing. Install it with: rustup target add $target" >&2
    exit 1
  }
  CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(find "$(rustc --print sysroot)" -name rust-lld | head -n 1) \
    RUSTFLAGS=$flags RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
    /usr/bin/cargo $build --target-dir $out -Zbuild-std=std,panic_abort
fi

cargo run --locked --quiet -p plangate-bindgen --example plangate-bindgen -- $out/$target/wasm/plangate_wasm.wasm target/wasm/bound
