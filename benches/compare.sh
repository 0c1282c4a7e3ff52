#!/bin/sh
# Builds Puck, installs its peers under target/, and prints the tables of docs/performance.md.
# Words after the command choose some of the measurements; see compare.py.
set -eu
cd "$(dirname "$0")/.."
cargo build --release --quiet
peers=${CARGO_TARGET_DIR:-target}/peers
[ -d "$peers" ] || python3 -m venv "$peers"
"$peers/bin/pip" install --quiet --requirement benches/peers/requirements.txt
exec "$peers/bin/python" benches/compare.py "$peers/../release" "$@"
