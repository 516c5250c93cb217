#!/bin/sh
# A rustc wrapper that adds libFuzzer's coverage counters, on stable Rust. Cargo uses it for the workspace's crates.
case "$*" in *build_script_build*) exec "$@" ;; esac
exec "$@" -C passes=sancov-module -C llvm-args=-sanitizer-coverage-level=3 \
  -C llvm-args=-sanitizer-coverage-inline-8bit-counters -C llvm-args=-sanitizer-coverage-pc-table \
  -C llvm-args=-sanitizer-coverage-trace-compares
