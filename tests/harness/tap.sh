# shellcheck shell=bash
# For test scripts: a scratch folder, and checks that report as TAP.

# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

scratch=$(mktemp -d)
failures=0
trap 'status=$?; rm -rf "$scratch"; exit $((status ? status : failures > 0))' EXIT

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
