# shellcheck shell=bash
# For test scripts: a scratch folder, and checks that report as TAP and end with a count.

# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

scratch=$(mktemp -d)
passes=0 failures=0

# shellcheck disable=SC2317,SC2329 # the trap calls it
finish() {
    local status=$?
    rm -rf "$scratch"
    echo "$passes passed, $failures failed"
    exit $((status ? status : failures > 0))
}
trap finish EXIT

# check DESCRIPTION COMMAND...: the command runs in a subshell that stops at its first failure.
check() {
    local description=$1 status
    shift
    (
        set -eo pipefail
        "$@"
    ) >"$scratch/check.log" 2>&1
    status=$?
    if ((status == 0)); then
        echo "ok - $description"
        passes=$((passes + 1))
    else
        tail -n 30 "$scratch/check.log" | sed 's/^/# /'
        echo "not ok - $description"
        failures=$((failures + 1))
    fi
}

# prints PATTERN COMMAND...: the command succeeds, and its output matches.
prints() {
    local pattern=$1 output status=0
    shift
    output=$("$@" 2>&1) || status=$?
    echo "$output"
    ((status == 0)) && grep -qE -- "$pattern" <<<"$output"
}

# fails_with PATTERN COMMAND...: the command fails, and its output matches.
fails_with() {
    local pattern=$1 output status=0
    shift
    output=$("$@" 2>&1) || status=$?
    echo "$output"
    # 124 is the status of a command that `timeout` had to end.
    ((status != 0 && status != 124)) && grep -qE -- "$pattern" <<<"$output"
}
