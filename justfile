# The everyday recipes. None is needed to build or test: see the README.

# The published elephant surveys, with jara/, mike/ and siler/ beside them; see docs/testing.md
data := env("LOXO_TEST_DATA", "published") / "pnas"
loxo := "cargo run --quiet --"

# List the recipes
default:
    @just --list

# Assess the simulated example
example:
    {{ loxo }} assess data/example.csv --generation-length 10 --out out/example

# Open the page in a browser
ui:
    {{ loxo }} ui

# Run the tests
test *filter:
    cargo test {{ filter }}

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings

# Run all that a change must pass
ci:
    .ci/run

# Write stan/, data/example.csv and the API's schema again
generate:
    for template in templates/*.stan.jinja; do model=$(basename "$template" .stan.jinja); {{ loxo }} render "$model" > "stan/$model.stan"; done
    {{ loxo }} render pike > stan/pike.stan
    {{ loxo }} simulate > data/example.csv
    {{ loxo }} api --schema > docs/api.schema.json

# At a release: write a program that later releases must still compile; add it to tests/it/released.rs
released-api file:
    RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS='-Z unstable-options --output-format json' cargo doc --workspace --lib --no-deps --target-dir target/api
    python3 scripts/public_api.py target/api/doc > crates/loxo/tests/released/{{ file }}

# Write the papers' tables and the README's figures in results/ again
reproduce:
    {{ loxo }} reproduce pnas --data {{ data }} --out out/pnas
    {{ loxo }} reproduce iucn --data {{ data }} --out out/iucn
    cp out/pnas/comparison.csv results/pnas.csv
    cp out/iucn/comparison.csv results/iucn.csv
    cp out/iucn/sites-forest.csv results/iucn-sites-forest.csv
    cp out/iucn/sites-savannah.csv results/iucn-sites-savannah.csv
    cp out/iucn/fits/forest-log-linear/figures/decline.svg results/forest-decline.svg
    cp out/pnas/fits/region-constant/figures/predicted.svg results/predicted.svg
    {{ loxo }} reproduce wittemyer --data {{ data }}/../mike --out out/wittemyer
    {{ loxo }} reproduce dunham --out out/dunham
    {{ loxo }} reproduce siler --data {{ data }}/../siler --out out/siler
    for paper in wittemyer dunham siler; do cp "out/$paper/comparison.csv" "results/$paper.csv"; done
    cp out/wittemyer/fits/2003-2024/figures/1-pike-by-year.svg results/pike-africa.svg

# Write results/variants.txt again
variants:
    scripts/variants {{ data }}/surveys.csv out/variants > results/variants.txt

# Write results/elephants.csv again
elephants:
    scripts/elephants {{ data }}/surveys.csv out/elephants > results/elephants.csv

# Write results/calibration.csv again
calibrate:
    scripts/calibrate {{ data }} {{ data }}/../jara out/calibration > results/calibration.csv

# Measure batches: an unchanged rerun, and 200 small fits
bench-batch:
    cargo build --release --package loxo
    scripts/bench-batch target/release/loxo {{ data }}

# Measure loxo beside its peers, in the league, and as the data grow; set CMDSTAN to include CmdStan
bench *parts:
    cargo build --release --package loxo
    python3 -m venv target/bench-python
    target/bench-python/bin/pip install --quiet --requirement bench/requirements.txt
    target/bench-python/bin/python -W ignore bench/run.py target/release/loxo {{ data }} {{ parts }}

# Measure a list of 200 simulated species
bench-species *flags:
    cargo build --release --package loxo
    python3 bench/species.py target/release/loxo {{ flags }}

# Score assess: league, thinnings, back-tests, strongholds or growth
league *parts="league thinnings back-tests strongholds":
    cargo build --release --package loxo
    python3 bench/league.py target/release/loxo {{ data }}/../league {{ parts }}

# Write the archive and the wheel in dist/
dist *flags:
    scripts/dist {{ flags }}
