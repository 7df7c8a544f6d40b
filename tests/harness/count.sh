# shellcheck shell=bash disable=SC2154 # build and part come from tests/run
# Runs suites, and takes each one's counts from its runner's own summary. A suite that crashes,
# hangs, runs nothing, or skips a test without saying why, has failed.

logs=$build/logs
# Many times what the slowest suite takes on two busy cores: it ends a hang, and times nothing.
longest=1800

# tally LABEL PASSED FAILED SKIPPED [LOG]
tally() {
    local verdict=ok details="" log=${5:-/dev/null}
    if (($3 > 0)); then
        verdict=FAILED
        details=$({
            grep -aE '^not ok|\[  FAILED  \]' "$log" | head -n 20
            grep -avE '^ok |\[ RUN  |  OK \]' "$log" | tail -n 40
            [[ -z ${5:-} ]] || echo "The full output is in $log"
        } | cut -c 1-300 | sed 's/^/    | /')
    elif (($4 > 0)); then
        details=$(reasons_for_skips "$log" | sort -u | sed 's/^/        /')
    fi
    echo "$2 $3 $4" >>"$logs/$part.count"
    printf '%-7s %-44s %5d of %-5d %4d s%s\n' "$verdict" "$part: $1" "$2" "$(($2 + $3 + $4))" \
        "$SECONDS" "${details:+$'\n'$details}"
}

reasons_for_skips() {
    grep -ao 'skipped: .*' "$1"
}

# Prints the sum of all tallies. It fails if a test did, or if none passed.
print_total() {
    local passed=0 failed=0 skipped=0 counts
    while read -r -a counts; do
        ((passed += counts[0], failed += counts[1], skipped += counts[2]))
    done <<<"$(cat "$logs"/*.count)"
    echo "$passed passed, $failed failed, $skipped skipped"
    ((failed == 0 && passed > 0))
}

# sum_of PATTERN LOG: adds up the numbers that a Perl pattern matches.
sum_of() {
    local number sum=0
    while read -r number; do
        ((sum += number))
    done <<<"$(grep -aoP "$1" "$2")"
    echo "$sum"
}

# Each summary_RUNNER LOG sets passed, failed and skipped.

# The project's own runners end with "N passed, N failed", and perhaps ", N skipped".
summary_plain() {
    local line
    line=$(grep -aE '^[0-9]+ passed, [0-9]+ failed' "$1" | tail -n 1)
    read -r passed _ failed _ skipped _ <<<"$line"
}

summary_busted() {
    passed=$(sum_of '^\d+(?= success(es)? /)' "$1")
    failed=$(sum_of '(?<=/ )\d+(?= (failure|error)s? /)' "$1")
    skipped=$(sum_of '(?<=/ )\d+(?= pending :)' "$1")
}

summary_ctest() {
    failed=$(sum_of '% tests passed, \K\d+(?= tests? failed)' "$1")
    passed=$(($(sum_of '% tests passed.* out of \K\d+' "$1") - failed))
}

# cmocka programs under `ctest --verbose`. One that crashes prints no summary, but ctest counts it.
summary_cmocka() {
    summary_ctest "$1"
    local failed_programs=$failed
    passed=$(sum_of '\[  PASSED  \] \K\d+(?= test)' "$1")
    failed=$(sum_of '\[  FAILED  \] (.*: )?\K\d+(?= test\(s\), listed)' "$1")
    skipped=$(sum_of '\[  SKIPPED \] (.*: )?\K\d+(?= test\(s\), listed)' "$1")
    ((failed >= failed_programs)) || failed=$failed_programs
}

# A single test, which its exit status decides.
summary_status() {
    passed=$((status == 0))
}

# suite RUNNER LABEL COMMAND...
suite() {
    local runner=$1 label=$2 passed=0 failed=0 skipped=0 status=0 fault=""
    local log=$logs/$part-${label//[^[:alnum:]]/-}.log
    shift 2
    timeout --foreground --kill-after=10 "$longest" "$@" >"$log" 2>&1 || status=$?
    "summary_$runner" "$log"
    if ((status != 0 || passed + skipped == 0)); then
        fault="The suite ended with status $status, and ${passed:-no} tests passed."
    elif ((skipped > $(reasons_for_skips "$log" | wc -l))); then
        fault="A test was skipped with no line 'skipped:' that says why."
    fi
    if [[ -n $fault ]] && ((failed == 0)); then
        echo "$fault" >>"$log"
        failed=1
    fi
    tally "$label" "$((passed))" "$((failed))" "$((skipped))" "$log"
}

# skip_suite LABEL REASON
skip_suite() {
    suite plain "$1" printf 'skipped: %s, since %s\n0 passed, 0 failed, 1 skipped\n' "$1" "$2"
}

# build_step COMMAND...: only a failure is counted.
build_step() {
    local log=$logs/$part-build.log
    "$@" &>>"$log" || {
        tally build 0 1 0 "$log"
        return 1
    }
}

# prepare TREE [CMAKE OPTION...]: builds everything, with the tests.
prepare() {
    CMAKE_GENERATOR=Ninja build_step configure "$@" -DBLOCH_TESTS=ON && build_step compile "$1"
}
